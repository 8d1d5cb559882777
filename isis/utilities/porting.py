"""crunchmf and crunchif: a master file or an index, written again for another kind of computer."""

from __future__ import annotations

from dataclasses import replace

from isis.batch.arguments import Settings, not_offered, positional
from isis.batch.base import shift_of
from isis.batch.selection import RANGE_OPTIONS, database_records, mfn_range
from isis.batch.workspace import Work, Workspace
from isis.master.layout import Layout
from isis.master.writer import MasterWriter
from isis.messages import IsisError

_TARGETS = {
    **dict.fromkeys([b"pc", b"vax"], Layout("packed")),
    **dict.fromkeys([b"linux", b"alpha", b"unisys"], Layout("aligned")),
    **dict.fromkeys([b"hpux", b"sun", b"mpe", b"cdc"], Layout("aligned", "be")),
    b"same": None,
}


def _target(settings: Settings) -> Layout | None:
    if (name := settings.texts.get(b"target", b"pc")) not in _TARGETS:
        raise not_offered(b"target " + name)
    return _TARGETS[name]


def crunchmf(arguments: list[bytes], workspace: Workspace) -> Work:
    """As in the original, ``to=`` and ``count=`` have no effect."""
    name, output = positional(arguments, 2, "crunchmf libri windows/libri target=pc")
    settings = Settings(arguments, RANGE_OPTIONS + b"target= format= mstxl=")
    numbers, target = settings.numbers, _target(settings)

    def work() -> None:
        source, base = workspace.base(name), workspace.base(output)
        if base is source:
            raise IsisError(
                "{path} is part of the input, which is never replaced. Choose another name.", path=base.path
            )
        base.claim()
        old = source.source.layout
        is_wide = settings.texts.get(b"format", b"cisisX" * old.structure.startswith("ffi")) == b"cisisX"
        shift = shift_of(settings.texts[b"mstxl"]) or 0 if b"mstxl" in settings.texts else old.shift
        structure = "ffi-" * is_wide + (target or old).structure.removeprefix("ffi-")
        writer = base.start_over(MasterWriter(base.path, replace(target or old, structure=structure, shift=shift)))
        records = database_records(workspace, name, mfn_range({**numbers, b"to": 0}, source.last_mfn))
        for count, record in enumerate(records, 1):
            if not record.deleted:
                writer.write(record)
                writer.mark_indexed(record.mfn)
            workspace.progress(count, numbers.get(b"tell"))
        writer.last_mfn = source.last_mfn

    return work


def crunchif(arguments: list[bytes], workspace: Workspace) -> Work:
    name, output = positional(arguments, 2, "crunchif libri windows/libri target=pc")
    target = _target(Settings(arguments, b"target= tell=# -ifp /ifp"))

    def work() -> None:
        index = workspace.indexes.get(name)
        if workspace.base(output) is workspace.base(name):
            path = index.files[".cnt"]
            raise IsisError("{path} is part of the input, which is never replaced. Choose another name.", path=path)
        variant = index.variant
        if target:
            variant = variant._replace(aligned=target.structure == "aligned", byte_order=target.byte_order)
        workspace.indexes.start(output, variant).copy_from(index)

    return work
