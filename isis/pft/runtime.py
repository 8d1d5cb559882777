"""What a compiled format works with while it runs on one record."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from isis.messages import IsisError
from isis.pft import functions
from isis.pft.characters import Characters
from isis.pft.nodes import LAST, Affixes
from isis.record import RawRecord

MAX_ROUNDS = 1_000_000
Fields = dict[int, list[bytes]]
Extract = Callable[[bytes], bytes]


class World(Protocol):
    """Everything outside the record that a format can reach. Databases go by the names that the job gave them."""

    @property
    def characters(self) -> Characters: ...
    def fetch(self, base: bytes, mfn: int) -> RawRecord: ...
    def next_mfn(self, base: bytes) -> int: ...
    def look_up(self, base: bytes, key: bytes, *, counting: bool) -> int: ...
    def run_proc(self, commands: bytes, record: RawRecord) -> None: ...
    def getenv(self, name: bytes) -> bytes: ...
    def putenv(self, setting: bytes) -> bytes: ...
    def cat(self, name: bytes) -> bytes: ...


class Break(Exception):
    """The ``break`` command."""


def by_tag(record: RawRecord) -> Fields:
    fields: Fields = {}
    for tag, value in record.fields:
        if value and not value[-1]:
            value = value.rstrip(b"\0")  # some programs store the zero that ends a C string
        if tag in fields:
            fields[tag].append(value)
        else:
            fields[tag] = [value]
    return fields


class Run:
    mode = "mpl"
    newline = b"\n"
    rounds = 0
    broken = False  # a break inside a function's argument, which takes effect once the function is done
    # Why a group may go on for another pass.
    more = ranged = asked = False

    def __init__(self, world: World, record: RawRecord, base: bytes) -> None:
        self.world, self.record, self.base = world, record, base
        self.variables: dict[str, Any] = {}

    def cased(self, text: bytes) -> bytes:
        return text.translate(self.world.characters.upper) if self.mode[2] == "u" else text

    def numbers(self, values: list[bytes], k: int, limits: tuple[float, float] | None) -> range:
        """The occurrences that a selector means in pass ``k``, counted from 0."""
        count = len(values)
        self.ranged = limits is not None
        if limits:
            first = count if limits[0] == LAST else functions.whole(limits[0])
            last = count if limits[1] == LAST else functions.whole(limits[1])
            # In a group a range means its first occurrence.
            return range(first - 1 if first > 0 else count, min(last, count, first if k else count))
        if not k:
            return range(count)
        if count > k:
            self.more = True
        return range(k - 1, min(k, count))

    def value(self, values: list[bytes], k: int, limits: tuple[float, float] | None, extract: Extract) -> bytes:
        if len(values) == 1 and k < 2 and limits is None:
            self.ranged = False
            return extract(values[0])
        return b"".join([extract(values[number]) for number in self.numbers(values, k, limits)])

    def is_present(self, values: list[bytes], k: int, limits: tuple[float, float] | None, extract: Extract) -> bool:
        return bool(self.value(values, k, limits, extract)) and k <= len(values)

    def occurrences(
        self, values: list[bytes], k: int, limits: tuple[float, float] | None, extract: Extract
    ) -> Iterator[tuple[bytes, bool, bool]]:
        """For each occurrence that runs a field's prefix: its text, and whether it is the first and the last."""
        if len(values) == 1 and k < 2 and limits is None:
            self.ranged = False
            text = extract(values[0])
            yield text, bool(text), bool(text)
            return
        numbers = self.numbers(values, k, limits)
        if k and limits:
            text = extract(values[numbers[0]]) if numbers else b""
            yield text, bool(text) and numbers[0] == len(values) - 1, limits[1] == LAST or limits[1] >= len(values)
            return
        among = numbers if limits else range(len(values))
        first = next((number for number in among if extract(values[number])), None)
        last = next((number for number in reversed(among) if extract(values[number])), None)
        for number in numbers if k else range(len(values)):
            yield extract(values[number]) if number in numbers else b"", number == first, number == last

    def dummy(self, values: list[bytes], k: int, extract: Extract) -> tuple[bool, bool, bool]:
        """Whether the field has an occurrence here, whether that has text, and whether it is the first that does."""
        self.ranged = False
        first = next((number for number, value in enumerate(values, 1) if extract(value)), 0)
        if not k:
            return bool(values), bool(first), bool(first)
        return k <= len(values), k <= len(values) and bool(extract(values[k - 1])), k == first

    def count(self, values: list[bytes], extract: Extract) -> int:
        self.ranged = False
        return sum(1 for value in values if extract(value))

    def joined(self, text: bytes) -> bytes:
        """To a group, ``s()`` is like a selector that asks for a given occurrence."""
        self.ranged = True
        return text

    def piece(self, text: bytes, first: bool, last: bool, affixes: Affixes) -> bytes:
        """One occurrence with its literals, as the mode shows it."""
        before = b"" if first and affixes.before_plus else affixes.before
        after = None if last and affixes.after_plus else affixes.after
        closing = affixes.closing if last else None
        text = before + text + (after or b"") + (closing or b"")
        if self.mode[1] != "p":
            text = functions.heading(text)
            if self.mode[1] == "d" and after is None and closing is None and text:
                text += b"  " if text.rstrip(b" ")[-1:] in b".,;:!?" else b".  "
        return self.cased(text)

    def goes_on(self, k: int, fields: Fields, tags: tuple[int, ...]) -> bool:
        """Whether a group gets another pass for a ``continue``, or for ending on a given occurrence."""
        most = max((len(fields.get(tag, ())) for tag in tags), default=0)
        return (self.ranged and k < most) or (self.asked and k <= most)

    def count_round(self, text: bytes | bytearray = b"") -> None:
        self.rounds += 1
        if self.rounds > MAX_ROUNDS:
            raise IsisError(
                "A loop in the format does not end (stopped after {limit} steps). Check its condition.",
                limit=MAX_ROUNDS,
            )
        if len(text) > functions.MAX_TEXT:
            raise functions.too_long()

    def assign(self, name: str, text: bytes) -> None:
        # Copying a long text is many steps' worth of work, so a loop that keeps adding to one is stopped as soon.
        self.rounds += len(text) >> 11
        self.variables[name] = functions.checked(text)

    def ref(self, base: bytes | None, mfn: float, body: Callable[[Run, Fields, int, Any], None], out: Any) -> None:
        """Run part of the format on another record."""
        if functions.whole(mfn) < 1:
            return
        saved = self.record, self.base, self.more, self.asked
        self.base = base or self.base
        self.record = self.world.fetch(self.base, functions.whole(mfn))
        try:
            body(self, by_tag(self.record), 0, out)
        finally:
            self.record, self.base, self.more, self.asked = saved

    def proc(self, fields: Fields, commands: bytes) -> bytes:
        # A group can keep itself going by adding occurrences.
        self.rounds += len(self.record.fields) >> 2
        self.count_round()
        self.world.run_proc(commands, self.record)
        fields.clear()
        fields.update(by_tag(self.record))
        return b""

    def set_newline(self, text: bytes) -> bytes:
        self.newline = text
        return b""
