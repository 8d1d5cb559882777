"""ifkeys and ifupd: listing an index, and bringing it up to date."""

from __future__ import annotations

from collections import Counter

from isis.batch.arguments import Settings, positional
from isis.batch.selection import RANGE_OPTIONS, mfn_range, most_records
from isis.batch.workspace import Work, Workspace


def ifkeys(arguments: list[bytes], workspace: Workspace) -> Work:
    (name,) = positional(arguments, 1, "ifkeys libri from=A to=B")
    settings = Settings(arguments, b"from= to= +tags tell=#")

    def work() -> None:
        index, out = workspace.indexes.get(name), workspace.out
        first, last = (workspace.indexes.key(index, settings.texts.get(end, b"")) for end in (b"from", b"to"))
        for count, key in enumerate(index.keys_between(first, last or None), 1):
            if b"+tags" in settings.flags:
                for tag, total in sorted(Counter(posting[1] for posting in index.postings(key)).items()):
                    out.write(b"%6d|%5d|%b\n" % (total, tag, key))
            else:
                out.write(b"%6d|%b\n" % (index.count(key), key))
            workspace.progress(count, settings.numbers.get(b"tell"))

    return work


def ifupd(arguments: list[bytes], workspace: Workspace) -> Work:
    """Indexes the records that changed since the last time; with ``create=``, all of them."""
    arguments = [argument for argument in arguments if argument not in (b"mono", b"full", b"mast")]
    (target,) = positional(arguments, 1, "ifupd libri fst=@")
    settings = Settings(arguments, RANGE_OPTIONS + b"fst= stw= master= uctab= actab= -posts")
    name, texts, numbers = target.removeprefix(b"create="), settings.texts, settings.numbers
    master = texts.get(b"master", name)
    own = {
        kind: b"@%b.%b" % (master, kind) if texts.get(kind) == b"@" else texts.get(kind) for kind in (b"fst", b"stw")
    }
    workspace.load_tables(texts.get(b"uctab", b""), texts.get(b"actab", b""))
    fst = workspace.fst_argument(text, own[b"stw"]) if (text := own[b"fst"]) else None

    def work() -> None:
        workspace.claim([name, master])
        indexes, base, is_new = workspace.indexes, workspace.base(master), target != name
        index = indexes.start(name, like=base) if is_new else None
        if fst is None:
            return
        base.require()
        index = index or indexes.for_updating(name, fst, master)
        index.keeps_postings = b"-posts" not in settings.flags
        writer = base.for_writing()
        mfns = mfn_range(numbers, writer.last_mfn)[: most_records(numbers)]
        for mfn in mfns if is_new else [mfn for mfn in writer.not_indexed() if mfn in mfns]:
            if record := writer.read(mfn):
                if is_new:
                    indexes.fill(index, fst, master, [record])
                else:
                    indexes.update(index, fst, master, [writer.indexed_version(mfn)], record)
                writer.mark_indexed(mfn)

    return work
