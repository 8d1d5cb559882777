"""Reading records whose accents may not all be stored in one way."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from operator import add
from typing import NamedTuple

from isis.encoding.readings import HIGH_BYTES, Cluster, Reading, cluster_score, clusters, is_valid_utf8
from isis.encoding.writing import character_score, character_scores, has_nonsense

# The prior of a reading that the database is not known to use.
STRAY = -6.0
# A record was mostly typed at one sitting, and a field nearly always.
_NEW_FIELD, _SAME_FIELD = -1.5, -4.0
_REAL_LETTER, _ODD = -7.0, -8.0
_ANY_PLACE = 4.0
_LEFT_BY_MISREADING = "ÂÃÆÐÓÚÝßÞÕÔÙÛþýÈÒõ×÷"
_REMEMBERED = 2**15
_ASCII = bytes(range(128))
_LETTERS = re.compile(rb"[A-Za-z\x80-\xff]+")
_SUBFIELD_CODE = re.compile(rb"[\^\x1f][A-Za-z]")
_SYLLABLE = re.compile(rb"(?i)[aeiouy]|[\x80-\xff]{3}")


class Decoded(NamedTuple):
    text: str
    readings: frozenset[Reading] = frozenset()
    rival: str = ""  # another text that the field's own letters support as well


class _Run(NamedTuple):
    start: int
    end: int
    cluster: Cluster
    reading: Reading


class Decoder:
    """Chooses among some readings, each with its prior. The first is the usual one.

    A record's text depends on its own bytes alone, so any process reads it alike.
    """

    def __init__(self, priors: Mapping[Reading, float], language: str = "spa") -> None:
        self.priors, self.language = dict(priors), language
        self.readings = list(priors)
        self.usual = self.readings[0]
        self._scores: dict[Cluster, list[float]] = {}
        self._clear: dict[bytes, Reading | None] = {}

    def __reduce__(self) -> tuple[type[Decoder], tuple[object, ...]]:
        return Decoder, (self.priors, self.language)

    def is_established(self, reading: Reading) -> bool:
        return self.priors.get(reading, STRAY) > STRAY

    @cached_property
    def is_simple(self) -> bool:
        """Whether the records have one plain encoding, but for strays."""
        return not self.usual.misread_as and not any(map(self.is_established, self.readings[1:]))

    @cached_property
    def _plain_bytes(self) -> bytes:
        """Those of the common characters of the usual reading, unless another makes better sense of them."""
        if self.usual.misread_as:
            return _ASCII
        if self.usual.codec == "utf-8":
            common = [chr(code) for code in range(0xC0, 0x100) if chr(code) not in _LEFT_BY_MISREADING]
            return _ASCII + "".join(common).encode()
        # A byte is safe where no place could turn the scale, and a stray has its prior against it.
        leads = {other: _ANY_PLACE if self.is_established(other) else -1 for other in self.readings[1:]}
        return _ASCII + bytes(
            byte
            for byte in range(128, 256)
            if (mine := self._best_case(bytes([byte]), self.usual)) > _ODD
            and self.usual.read(bytes([byte])) not in ("Ã", "Â")
            and all(mine > self._best_case(bytes([byte]), other) + lead for other, lead in leads.items())
        )

    def _best_case(self, data: bytes, reading: Reading) -> float:
        text = reading.read(data)
        return character_score(text, self.language) if text else -99

    def is_plain(self, data: bytes) -> bool:
        """A quick test that nearly every record passes where there is one encoding: the usual reading is right."""
        has_only_common = not data.translate(None, self._plain_bytes)
        if self.usual != ("utf-8", ""):
            return has_only_common
        # What a misreading leaves is Latin-1, punctuation or box drawing. Other scripts are what they seem.
        return (has_only_common or not (0xC2 in data or 0xC3 in data or 0xE2 in data)) and is_valid_utf8(data)

    def sole_reading(self, data: bytes) -> Reading | None:
        """The reading of a whole record, if each of its accents is plainly in it. Quicker than `decode`."""
        if self.is_plain(data):
            return self.usual
        if len(self._clear) >= _REMEMBERED:
            self._clear.clear()
        found = set()
        for run in HIGH_BYTES.finditer(data):
            start, end = run.span()
            text = data[start - 3 if start > 3 else 0 : end + 1]
            found.add(self._clear[text] if text in self._clear else self._clear.setdefault(text, self._leader(text)))
        return found.pop() if len(found) == 1 else None

    def _leader(self, text: bytes) -> Reading | None:
        """The reading that is well ahead for the last accents of a text."""
        *_, (_, _, cluster) = clusters(text)
        scores = zip(self._scores_of(cluster), self.readings, strict=True)
        ranked = sorted([(score + STRAY * (not self.is_established(each)), each) for score, each in scores])
        (second, _), (best, reading) = ranked[-2:]
        is_ahead = best - second > _ANY_PLACE and best > _ODD * len(cluster.run)
        return reading if is_ahead and self.is_established(reading) and not reading.misread_as else None

    @cached_property
    def plain_table(self) -> str:
        """With it `codecs.charmap_decode` reads a plain record of one byte a letter, and refuses any other."""
        letters = (self.usual.read(bytes([byte])) if byte in self._plain_bytes else None for byte in range(256))
        return "".join(letter or "\ufffe" for letter in letters)

    def decode(self, values: Sequence[bytes]) -> list[Decoded]:
        """The fields of one record."""
        found = [(n, *place) for n, value in enumerate(values) if not value.isascii() for place in clusters(value)]
        path = self._borne_out([(number, cluster) for number, _, _, cluster in found], values)
        runs: dict[int, list[_Run]] = {}
        for (number, start, end, cluster), reading in zip(found, path, strict=True):
            runs.setdefault(number, []).append(_Run(start, end, cluster, reading))
        return [
            self._assemble(value, runs[number]) if number in runs else Decoded(value.decode())
            for number, value in enumerate(values)
        ]

    def readings_of(self, values: Sequence[bytes]) -> frozenset[Reading]:
        found = [
            (n, cluster) for n, value in enumerate(values) if not value.isascii() for *_, cluster in clusters(value)
        ]
        return frozenset(self._borne_out(found, values))

    def _borne_out(self, found: Sequence[tuple[int, Cluster]], values: Sequence[bytes]) -> list[Reading]:
        """The likeliest readings, less any code page that neither the database nor a word of the record speaks for."""
        path = self._likeliest(found)
        for stray in set(path):
            if stray.stored_as != "utf-8" and not self.is_established(stray):
                fields = {number for (number, _), reading in zip(found, path, strict=True) if reading == stray}
                if not any(self._speaks_for(values[number], stray) for number in fields):
                    path = [self.usual if reading == stray else reading for reading in path]
        return path

    def _speaks_for(self, value: bytes, stray: Reading) -> bool:
        """In a code or a formula any sign may stand anywhere, so only an accent in a word is evidence."""
        words = _LETTERS.findall(_SUBFIELD_CODE.sub(b" ", value))
        is_prose = any(len(word) > 2 and _SYLLABLE.search(word) for word in words)
        for word in (word for word in words if not word.isascii()):
            usual, text = self.usual.read(word), stray.read(word) or ""
            has_one_case = text[1:].islower() or text.isupper()
            if usual is None or has_nonsense(usual) or (is_prose and (has_one_case or _SYLLABLE.search(word))):
                return True
        return False

    def _assemble(self, value: bytes, runs: list[_Run]) -> Decoded:
        used = frozenset(run.reading for run in runs)
        if len(used) == 1:
            (reading,) = used
            return Decoded(reading.read_anyway(value), used, self._rival(value, runs, reading))
        parts, reached = [], 0
        for start, end, _, reading in runs:
            parts += [value[reached:start].decode(), reading.read_anyway(value[start:end])]
            reached = end
        return Decoded("".join(parts) + value[reached:].decode(), used)

    def _rival(self, value: bytes, runs: list[_Run], chosen: Reading) -> str:
        scores = zip(self.readings, *[self._scores_of(run.cluster) for run in runs], strict=True)
        totals = {each: sum(column) for each, *column in scores if each == chosen or self.is_established(each)}
        close = (each.read(value) for each, total in totals.items() if each != chosen and total > totals[chosen] - 1)
        return next((text for text in close if text and text != chosen.read(value)), "")

    def _scores_of(self, cluster: Cluster) -> list[float]:
        if (scores := self._scores.get(cluster)) is None:
            if len(self._scores) >= _REMEMBERED:
                self._scores.clear()
            scores = self._scores[cluster] = [cluster_score(cluster, each, self.language) for each in self.readings]
            for place, reading in enumerate(self.readings):
                if scores[place] > scores[0] and not (self.is_established(reading) or self._mends(cluster, reading)):
                    scores[place] = scores[0]
        return scores

    def _mends(self, cluster: Cluster, stray: Reading) -> bool:
        """A reading that nothing else speaks for must turn nonsense into real letters, not one sign into another."""
        usual, text = self.usual.read(cluster.run), stray.read(cluster.run) or ""
        if usual and (usual.isspace() or min(self._in_place(cluster, usual)) > _ODD):
            return stray.codec == "utf-8" and text.isalpha() and min(self._in_place(cluster, text)) > _REAL_LETTER
        if stray.codec == "utf-8":
            return any(map(str.isalpha, text)) if stray.misread_as else bool(text)
        is_in_word = len(text) > 1 or cluster.before[1:].isalpha() or cluster.after.isalpha()
        return is_in_word and any(map(str.isalpha, text)) and min(self._in_place(cluster, text)) > _REAL_LETTER

    def _in_place(self, cluster: Cluster, text: str) -> list[float]:
        return character_scores(cluster.before.decode() + text + cluster.after.decode(), self.language) or [0]

    def _likeliest(self, found: Sequence[tuple[int, Cluster]]) -> list[Reading]:
        """A reading for each (field number, cluster), by Viterbi's method: changing to another has a price."""
        rows = [self._scores_of(cluster) for _, cluster in found]
        priors = list(self.priors.values())
        totals = [sum(column) for column in zip(priors, *rows, strict=True)]
        best = totals.index(max(totals))
        if all(row[best] >= max(row) + _NEW_FIELD for row in rows):
            return [self.readings[best]] * len(rows)
        totals, steps = list(map(add, priors, rows[0])), []
        for at in range(1, len(rows)):
            leader = totals.index(max(totals))
            price = _SAME_FIELD if found[at][0] == found[at - 1][0] else _NEW_FIELD
            changed = [totals[leader] + price + prior for prior in priors]
            steps.append([place if total >= changed[place] else leader for place, total in enumerate(totals)])
            totals = list(map(add, map(max, totals, changed), rows[at]))
        path = [totals.index(max(totals))]
        for step in reversed(steps):
            path.append(step[path[-1]])
        return [self.readings[place] for place in reversed(path)]
