"""mys and ifload: the old way to build an index, from the link files that ``mx ln1= ln2=`` writes."""

from __future__ import annotations

import re

from isis.batch.arguments import Settings, positional
from isis.batch.workspace import Work, Workspace
from isis.inverted.layout import pack_posting
from isis.messages import IsisError
from isis.script import readable

_NUMBERS = rb"(?P<mfn>\d{1,9}) +(?P<tag>\d{1,9}) +(?P<occurrence>\d{1,9}) +(?P<position>\d{1,9})"
_LINKS = {
    b"": re.compile(rb" *%b (?P<key>.*)" % _NUMBERS),
    b"+fix": re.compile(rb"(?P<key>.*) %b" % _NUMBERS),
    b"+fix/m": re.compile(rb"(?P<key>.*) (?P<mfn>\d{1,9})"),
}


def mys(arguments: list[bytes], workspace: Workspace) -> Work:
    _, name, output = positional(arguments, 3, "mys link1 libri.ln1 libri.lk1")
    if output != name:
        workspace.expect_output(output)
    Settings(arguments, b"tell=#")

    def work() -> None:
        with workspace.input_file(name).open("rb") as file:
            lines = sorted(file)
        workspace.replacement(workspace.names.path(output)).writelines(lines)

    return work


def ifload(arguments: list[bytes], workspace: Workspace) -> Work:
    """The links may come in any order."""
    name, *files = positional(arguments, 3, "ifload libri libri.lk1 libri.lk2 +fix")
    settings = Settings(arguments, b"master= -reset -posts -balan +fix +fix/m tell=#")
    pattern = _LINKS[max(settings.flags & set(_LINKS), default=b"")]

    def work() -> None:
        paths = [workspace.input_file(file) for file in files if file != b"void"]
        workspace.claim([name, master_name := settings.texts.get(b"master", name)])
        master = workspace.base(master_name)
        index = workspace.indexes.start(name, like=master)
        index.keeps_postings = b"-posts" not in settings.flags
        for path in paths:
            with path.open("rb") as lines:
                for line in filter(None, (line.rstrip(b"\r\n\x1a") for line in lines)):
                    if (found := pattern.fullmatch(line)) is None:
                        raise IsisError("{path} has a line that is no link: {value}", path=path, value=readable(line))
                    link = found.groupdict()
                    posting = pack_posting(
                        *(int(link.get(part, 0)) for part in ("mfn", "tag", "occurrence", "position"))
                    )
                    if key := link["key"][: index.variant.long].rstrip(b" "):
                        index.add([(posting, key)])
        if b"-reset" not in settings.flags:
            master.mark_indexed()

    return work
