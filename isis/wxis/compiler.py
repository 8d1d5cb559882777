"""Compiling an IsisScript: its elements become functions, all of them before any runs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache, partial
from itertools import chain

from isis.files import reader_has_left
from isis.messages import IsisError, Message
from isis.script import Script, readable
from isis.wxis import commands
from isis.wxis.fields import attribute, compile_action
from isis.wxis.parser import BLOCKS, PRODUCERS, Element, parse_script
from isis.wxis.state import Command, ExitRequest, Frame, Session, Stop, Text, Work
from isis.wxis.tasks import TASKS
from isis.wxis.texts import compile_producer, compile_text
from isis.wxis.update import update_task

MAX_CALL_DEPTH = 500
# The variables that a task leaves out of the loop's record, and out of that of its <do>.
_HIDDEN = {
    "update": (("Status", "Lock"), ("Status", "Lock")),
    "mfnrange": (("Key",), ("Key",)),
    "search": (("Status", "ErrorInfo"), ("Keys",)),
}
Act = Callable[[Frame, bytes], int | Stop | None]
Block = Callable[[Frame], Stop | None]


class _PlacedError(IsisError):
    """An error that already says where in the script it happened."""


def placed(error: IsisError | OSError, element: Element, frame: Frame | None = None) -> IsisError:
    if isinstance(error, _PlacedError):
        return error
    where = f"<{element.name}>" + (f", MFN {frame.work.record.mfn}" if frame and frame.work.base else "")
    if frame and not frame.work.base and frame.outer.base:
        where += f", MFN {frame.outer.record.mfn}"
    reason = (
        error.message
        if isinstance(error, IsisError)
        else Message("{path}: {reason}.", path=error.filename, reason=error.strerror)
    )
    message = Message(
        "{path}, line {line}, {where}: {reason}",
        path=element.script.name,
        line=element.line,
        where=where,
        reason=reason,
    )
    return _PlacedError("{reason}", reason=message)


def compile_script(script: Script, session: Session) -> Block:
    return _Compiler(session).program(parse_script(script, session.names.script, session.tell))


class _Compiler:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.functions: dict[str, Callable[[Frame, bytes], None]] = {}
        self.depth = 0

    def program(self, elements: list[Element]) -> Block:
        for element in elements:
            for function in element.children if element.name == "IsisScript" else [element]:
                if function.name == "function":
                    self.functions.setdefault(function.attributes.get("name", ""), self.function(function))
        return self.block(elements, "")

    def block(self, elements: list[Element], parent: str) -> Block:
        elements = [element for element in elements if element.name != "function"]
        steps: list[Command] = []
        for place, element in enumerate(elements):
            try:
                steps.append(self.command(element, parent, partial(_find_label, elements, place)))
            except IsisError as error:
                steps.append(self.faulty(element, error))
        session, count = self.session, len(steps)

        def run(frame: Frame) -> Stop | None:
            at = 0
            try:
                while at < count:
                    if session.is_tracing:
                        session.tell(
                            Message(
                                "{path}, line {line}, {where}: {reason}",
                                path=elements[at].script.name,
                                line=elements[at].line,
                                where=f"<{elements[at].name}>",
                                reason="",
                            )
                        )
                    result = steps[at](frame)
                    if result is None:
                        at += 1
                    elif isinstance(result, Stop):
                        return result
                    else:
                        at = result
            except (IsisError, OSError) as error:
                if reader_has_left(error):
                    raise
                raise placed(error, elements[at], frame) from None
            return None

        return run

    def faulty(self, element: Element, error: IsisError) -> Command:
        """As in the original, an element that makes no sense stops the script only if it is reached and has a text."""
        self.session.tell(
            Message("{reason} The script will stop if it gets there.", reason=placed(error, element).message)
        )
        text = None if element.name in BLOCKS else compile_text(element, self.session)

        def run(frame: Frame) -> None:
            if text is None or text(frame):
                raise error

        return run

    def command(self, element: Element, parent: str, find_label: Callable[[bytes], int]) -> Command:
        if element.name in BLOCKS:
            return self.nested(element, parent)
        text = (compile_producer if element.name in PRODUCERS else compile_text)(element, self.session)
        if element.name == "parm":
            return commands.compile_parm(element, text, self.session)
        if element.name == "flow":
            act = self.flow(element, find_label)
        elif element.name == "call":
            act = partial(self.call, element.attributes.get("name", ""))
        elif element.name == "return":
            act = self.returning(element)
        else:
            return _when_there_is_text(commands.compile_command(element, parent, self.session), text)
        return lambda frame: act(frame, value) if (value := text(frame)) else None

    def flow(self, element: Element, find_label: Callable[[bytes], int]) -> Act:
        action = attribute(element, "action", ("jump", "skip", "exit"))
        places: dict[bytes, int] = {}

        def act(frame: Frame, text: bytes) -> int | Stop:
            if action == "jump":
                return places[text] if text in places else places.setdefault(text, find_label(text))
            if action == "exit":
                raise ExitRequest
            if text not in (b"Next", b"Quit"):
                raise IsisError(
                    "{name}= must be one of {known}, not “{value}”.",
                    name="skip",
                    known="Next, Quit",
                    value=readable(text),
                )
            return Stop.NEXT if text == b"Next" else Stop.QUIT

        return act

    def function(self, element: Element) -> Callable[[Frame, bytes], None]:
        body = self.block(element.children, "function")
        compile_receiver = cache(lambda: compile_action(element, self.session))

        def run(caller: Frame, text: bytes) -> None:
            frame = Frame(Work(), caller.work, caller=caller.work)
            if "action" in element.attributes:
                compile_receiver()(frame, text, caller.work, frame.work)
            body(frame)

        return run

    def call(self, name: str, frame: Frame, text: bytes) -> None:
        if name not in self.functions:
            raise IsisError("there is no function “{name}”. Functions stand outside any section.", name=name)
        if self.depth == MAX_CALL_DEPTH:
            raise IsisError(
                "functions call each other more than {limit} levels deep, probably without end.", limit=MAX_CALL_DEPTH
            )
        self.depth += 1
        self.functions[name](frame, text)
        self.depth -= 1

    def returning(self, element: Element) -> Act:
        send = compile_action(element, self.session) if "action" in element.attributes else None

        def act(frame: Frame, text: bytes) -> Stop:
            if frame.caller is None:
                raise IsisError("it is outside any function.")
            if send:
                send(frame, text, frame.work, frame.caller)
            return Stop.NEXT

        return act

    def nested(self, element: Element, parent: str) -> Command:
        body, session = self.block(element.children, element.name), self.session
        task = element.attributes.get("task", "")
        if element.name in ("loop", "update"):
            if parent != "do":
                raise IsisError("it must stand directly inside <{name}>.", name="do")
            return partial(self.loop, body, _has_export(element))

        def run(frame: Frame) -> None:
            match element.name:
                case "section":
                    body(Frame(Work(), frame.work, caller=frame.caller))
                    session.end_section()
                case "do":
                    body(
                        Frame(
                            frame.work,
                            frame.outer,
                            {"task": task.encode("latin-1")} if task else {},
                            caller=frame.caller,
                        )
                    )
                case "hl":
                    body(frame.inner(Work(frame.work.record.copy(), frame.work.base)))
                case _:
                    body(frame)

        return run

    def loop(self, body: Block, exports: bool, frame: Frame) -> None:
        task_name = frame.parms.get("task", b"").decode("latin-1")
        if exports and task_name != "import" and "file" in frame.parms:
            self.session.expect_output(frame.parms["file"])
        task = update_task if task_name == "update" else TASKS.get(task_name)
        if task is None:
            known = ", ".join(filter(None, [*TASKS, "update"]))
            raise IsisError("{name}= must be one of {known}, not “{value}”.", name="task", known=known, value=task_name)
        hidden, hidden_after = _HIDDEN.get(task_name, ((), ()))
        frame.variables.clear()
        with _exporting(frame), closing(task(self.session, frame)) as passes:
            for work in passes:
                frame.show_variables(work, hidden)
                if body(frame.inner(work)) is Stop.QUIT:
                    break
        frame.show_variables(frame.work, hidden_after)


def _has_export(element: Element) -> bool:
    """Outside any inner <do>, which has a file of its own."""
    return any(child.name == "export" or (child.name != "do" and _has_export(child)) for child in element.children)


def _when_there_is_text(operation: Callable[[Frame, bytes], object], text: Text) -> Command:
    """The language's only conditional: an element with no text does nothing."""

    def run(frame: Frame) -> None:
        if value := text(frame):
            operation(frame, value)

    return run


@contextmanager
def _exporting(frame: Frame) -> Iterator[None]:
    """The files that a loop exports to are complete when it ends, even by an exit."""
    is_complete = True
    try:
        yield
    except BaseException as error:
        is_complete = isinstance(error, ExitRequest)
        raise
    finally:
        for exporter in frame.exporters.values():
            try:
                if is_complete:
                    exporter.pending.commit()
            finally:
                exporter.pending.discard()
        frame.exporters.clear()


def _find_label(elements: list[Element], place: int, label: bytes) -> int:
    """The nearest earlier label of the block, else the first later one."""
    for at in chain(range(place, -1, -1), range(place, len(elements))):
        if elements[at].name == "label" and elements[at].text == label:
            return at
    raise IsisError("there is no label “{name}” in this same block.", name=readable(label))
