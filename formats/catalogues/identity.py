"""What tells one catalogue from all others, and still holds after it has grown or been exported."""

from __future__ import annotations

from typing import NamedTuple, Self

from formats.catalogues.checksums import checksum, checksum_at, is_edited_from, mfns_with
from formats.catalogues.correcting import fields_of
from formats.profiles.model import Table
from formats.sources.source import RecordSource
from isis.messages import ignore

_SAMPLE = 16
_PLACES = 256  # looked at, so that a catalogue with long stretches of deleted records gives a sample too


class Identity(NamedTuple):
    name: str  # of its file, for people
    sample: dict[int, str]  # the checksums of some records from all through it, by MFN

    @classmethod
    def of(cls, source: RecordSource) -> Self:
        firsts = (next(source.records(span, ignore), None) for span in source.spans(max(1, source.size // _PLACES)))
        records = [record for record in firsts if record and fields_of(record)]
        spread = [records[place * len(records) // _SAMPLE] for place in range(_SAMPLE if records else 0)]
        return cls(source.path.name, {record.mfn: checksum(fields_of(record)) for record in spread})

    @classmethod
    def in_profile(cls, table: Table) -> Self | None:
        """From a profile's ``[catalogue]``. None if that names no records."""
        listed = table.get("sample")
        pairs = (pair.partition(":") for pair in (listed.split() if isinstance(listed, str) else ()))
        sample = {int(mfn): made for mfn, _colon, made in pairs if mfn.isdecimal() and len(mfn) < 10}
        return cls(str(table.get("name", "")), sample) if sample else None

    def as_table(self) -> Table:
        name = self.name.encode("utf-8", "replace").decode()
        return {"name": name, "sample": " ".join(f"{mfn}:{made}" for mfn, made in self.sample.items())}

    def has_the_mfns_of(self, source: RecordSource) -> bool:
        """Whether most of the sample stands in the source where it stood, though perhaps edited."""
        pairs = [(checksum_at(source, mfn), made) for mfn, made in self.sample.items()]
        alike = sum(is_edited_from(present, made) for present, made in pairs)
        return 2 * alike > len(pairs) and any(present == made for present, made in pairs)

    def is_of(self, source: RecordSource) -> bool:
        if self.has_the_mfns_of(source):
            return True
        return 2 * sum(bool(mfns_with(source, made)) for made in self.sample.values()) > len(self.sample)
