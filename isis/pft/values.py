"""Compiling the parts of a format that give a value: selectors, functions and operations."""

from __future__ import annotations

from abc import ABC, abstractmethod

from isis.pft import nodes
from isis.pft.emitter import Emitter
from isis.pft.nodes import Call, Format, Node, Selector, kind_of

_COMPARISONS = {"=": "==", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
# The functions that need more than their arguments. The others are those of the module `functions`.
_TEMPLATES = {
    "mfn": "c.record.mfn",
    "maxmfn": "c.world.next_mfn(c.base)",
    "iocc": "k",
    "occ": "k",
    "mstname": "(c.base or b'null')",
    "db": "(c.base or b'null')",
    "getenv": "c.world.getenv({})",
    "putenv": "c.world.putenv({})",
    "cat": "c.world.cat({})",
    "l": "c.world.look_up({} or c.base, {}, counting=False)",
    "npost": "c.world.look_up({} or c.base, {}, counting=True)",
    "type": "functions.has_type({}, {}, c.world.characters.letters)",
    "proc": "c.proc(F, {})",
    "newline": "c.set_newline({})",
    "lw": "b''",
}


class ValueCompiler(Emitter, ABC):
    in_group = False
    tracks_ranges = False  # whether the group must know of occurrence ranges to tell when it ends

    @abstractmethod
    def value_function(self, body: Format) -> str:
        """The name of a function that returns what a format prints."""

    def extract(self, selector: Selector, value: str) -> str:
        """The expression that cuts a subfield and a slice out of one occurrence."""
        if selector.code == b"*":
            value = f"functions.first_subfield({value})"
        elif selector.code:
            lower, upper = (self.constant(b"^" + code) for code in (selector.code.lower(), selector.code.upper()))
            # The call, which also looks for the capital, is only made if the usual case finds nothing.
            value = (
                f"({value}.partition({lower})[2].partition(b'^')[0] or functions.subfield({value}, {lower}, {upper}))"
            )
        if selector.offset or selector.length is not None:
            end = "" if selector.length is None else f"{selector.offset + selector.length:d}"
            value = f"{value}[{selector.offset:d}:{end}]"
        return value

    def selected(self, selector: Selector) -> str:
        """The arguments of `Run.value` and `Run.occurrences`."""
        limits = "({}, {})".format(*map(self.value, selector.occurrences)) if selector.occurrences else "None"
        return f"F.get({selector.tag:d}, NONE), k, {limits}, {self.extractor(selector)}"

    def extractor(self, selector: Selector) -> str:
        name = self.name("extract")
        self.source.append(f"def {name}(v): return {self.extract(selector, 'v')}")
        return name

    def value(self, node: Node) -> str:
        match node:
            case nodes.Text(value) | nodes.Number(value):
                return self.constant(value)
            case nodes.Presence(Selector(tag, b"", None, 0, None), wanted) if (
                not self.in_group and not self.tracks_ranges
            ):
                return f"({'' if wanted else 'not '}any(F.get({tag:d}, NONE)))"
            case Selector():
                return f"c.value({self.selected(node)})"
            case nodes.Presence(selector, wanted):
                return f"({'' if wanted else 'not '}c.is_present({self.selected(selector)}))"
            case nodes.Count(selector):
                return f"c.count(F.get({selector.tag:d}, NONE), {self.extractor(selector)})"
            case nodes.Joined(inner):
                return f"c.joined({self.value(inner)})"
            case nodes.Variable("text", number):
                return f"c.variables.get('s{number:d}', b'')"
            case nodes.Variable(_, number):
                return f"c.variables.get('e{number:d}', 0.0)"
            case nodes.Subformat(body):
                return f"{self.value_function(body)}(c, F, k)"
            case Call(name, arguments):
                values = [self.value(argument) for argument in arguments]
                template = _TEMPLATES.get(name) or f"functions.{name}({', '.join(['{}'] * len(values))})"
                return self.shallow(template.format(*values))
            case nodes.Operation():
                return self.shallow(self.operation(node))
        return f"{self.value_function((node,))}(c, F, k)"

    def shallow(self, expression: str) -> str:
        """Python's parser takes only so many nested parentheses."""
        if expression.count("(") < 60:
            return expression
        name = self.name("part")
        self.source.append(f"def {name}(c, F, k): return {expression}")
        return f"{name}(c, F, k)"

    def operation(self, node: nodes.Operation) -> str:
        operator, operands = node.operator, [self.value(operand) for operand in node.operands]
        match operator:
            case "not":
                return f"(not {operands[0]})"
            case "and" | "or":
                # Every test is made, as each may change the mode or prolong a group.
                return f"{'all' if operator == 'and' else 'any'}(({', '.join(operands)}))"
            case ":":
                return f"{operands[0]}.__contains__({operands[1]})"
            case "/":
                return f"functions.{'divide' if kind_of(node) == 'real' else 'divide_whole'}({', '.join(operands)})"
        return f"({operands[0]} {_COMPARISONS.get(operator, operator)} {operands[1]})"
