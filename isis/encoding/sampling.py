"""Looking at a database here and there, to tell its encoding."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

from isis.encoding.decoder import Decoder
from isis.encoding.detection import EncodingChoice, choose_encoding, choose_for_database
from isis.files import find_sibling, read_script
from isis.messages import Finding, IsisError, Message, ignore
from isis.source import MAX_MFN, Source, cut_fields

_SAMPLE_SPAN = 20
_ENOUGH_ACCENTED = 250
_MOST_ACCENTED = 2000
_PROBES, _PROBE_SIZE = 90, 4


def spread_spans(source: Source) -> Iterator[tuple[int, int]]:
    """Small MFN ranges that cover the database, in an order that visits all its parts early."""
    spans = source.spans(max(_SAMPLE_SPAN, source.last_mfn // 5000))
    stride = max(1, len(spans) // 16)
    for start in range(stride):
        yield from spans[start::stride]


def _probes(source: Source) -> list[tuple[int, int]]:
    """A few records at many places, so that a short stretch typed under another system is met. The last are one."""
    spans = source.spans(max(_SAMPLE_SPAN, source.last_mfn // 5000))
    probes = [(first, first + _PROBE_SIZE - 1) for first, _ in spans[:: max(1, len(spans) // _PROBES)]]
    return [*probes, (max(1, source.last_mfn - _PROBE_SIZE), source.last_mfn)]


def _accented_fields(directory: Sequence[int], data: bytes) -> list[bytes]:
    return [value for _, value in cut_fields(directory, data) if not value.isascii()]


def detect_encoding(source: Source) -> EncodingChoice:
    """Read on until there is evidence enough, so that "no accented letters" is only said of a whole database."""
    # Deleted records only speak if the active ones are silent.
    records: dict[bool, list[list[bytes]]] = {False: [], True: []}
    seen = set()
    probes = _probes(source)
    for visited, span in enumerate(chain(probes, spread_spans(source)), 1):
        for mfn, deleted, directory, data in source.stored(*span, ignore):
            if not data.isascii() and mfn not in seen and len(records[deleted]) < _MOST_ACCENTED:
                seen.add(mfn)
                records[deleted].append(_accented_fields(directory, data))
        if visited >= len(probes) and len(records[False]) >= _ENOUGH_ACCENTED:
            break
    choice = choose_for_database(records[False] or records[True])
    if choice.rivals and (table := find_sibling(source.path, ".fdt")):
        with suppress(IsisError, OSError):
            hint = choose_encoding([[read_script(table)[0]]])
            if not hint.rivals:
                return choose_for_database(records[False] or records[True], hint.name)
    if source.declared_encoding and choice.name == "ascii":
        return EncodingChoice(source.declared_encoding, Message("the file starts with a Unicode mark"))
    return choice


def encoding_findings(choice: EncodingChoice) -> list[Finding]:
    """A close call, with a word in each reading."""
    if not choice.rivals:
        return []
    (chosen, word), (other, other_word) = choice.rivals.items()
    details = {"encoding": chosen, "other": other, "other_word": other_word}
    return [Finding("encoding-doubt", value=word, details=details, severity="warning")]


def census(source: Source, decoder: Decoder) -> list[Finding]:
    """How many records go each way, where they do not all have one plain encoding."""
    counts: Counter[str] = Counter()
    in_both = 0
    for _, deleted, directory, data in source.stored(1, MAX_MFN, ignore):
        if not deleted and not data.isascii():
            sole = decoder.sole_reading(data)
            used = [sole] if sole else decoder.readings_of(_accented_fields(directory, data))
            counts.update(map(str, used))
            in_both += len(used) > 1
    findings = []
    details: dict[str, str | int]
    if len(counts) > 1:
        details = {"counts": ", ".join(f"{name}: {n}" for name, n in counts.most_common()), "both": in_both}
        findings.append(Finding("encoding-mixed", details=details, severity="warning"))
    for reading in decoder.readings:
        if reading.misread_as and counts[str(reading)] and decoder.is_established(reading):
            details = {"count": counts[str(reading)], "encoding": reading.codec, "other": reading.misread_as}
            findings.append(Finding("encoding-twice", details=details, severity="warning"))
    return findings


def doubts_of_named(source: Source, named: str) -> list[Finding]:
    """Users try encodings by guessing."""
    found = detect_encoding(source)
    if found.rivals or not found.decoder:
        return []
    others = [r.stored_as for r in found.decoder.readings if found.decoder.is_established(r)]
    unlike = [other for other in others if not _are_akin(named, other)]
    if not unlike:
        return []
    code = "encoding-unlikely" if len(unlike) == len(others) else "encoding-forced"
    return [Finding(code, details={"encoding": named, "other": unlike[0]}, severity="warning")]


def _are_akin(one: str, other: str) -> bool:
    """Whether two encodings agree on a good part of their letters, so that a user may know better than we do."""
    if "utf-8" in (one, other):
        return one == other
    high = bytes(range(128, 256))
    pairs = zip(high.decode(one, "replace"), high.decode(other, "replace"), strict=False)
    return sum(mine == theirs and mine.isalpha() for mine, theirs in pairs) >= 12
