"""Applying a profile's rules to a record, to get its neutral description."""

from __future__ import annotations

import re
from collections.abc import Container
from operator import itemgetter

from formats.description import unlisted_subfields
from formats.description.levels import level_of
from formats.description.work import Description, first_piece
from formats.pieces import WITHHELD, Piece
from formats.profiles.field_rules import holds_inventory
from formats.profiles.model import ANY_CODE, FieldRule, Profile, Target
from formats.profiles.roles import AS_IS, KEEP, MAIN, WITHHOLD
from formats.source_record import RecordId
from formats.text import repairs, words
from formats.text.entities import without_entities
from formats.text.inventory_numbers import is_sentence, numbers_in
from isis.messages import Finding, Report, ignore
from isis.record import Record, split_subfields

# Their ``<…>`` marks tell terms apart, so the builder has to see them.
_MARKS_MATTER = frozenset(
    {"subject", "place-subject", "period-subject", "keyword", "indexed-note"}
    | {"subject-person", "subject-body", "subject-meeting"}
)
_TEXT = itemgetter(1)
_WORD = re.compile(r"[^\W\d_]{2,}|\d+")
_MAY_BE_SUPPLIED = frozenset({"date", "edition", "physical", "publisher"})


def describe(
    record: Record, profile: Profile, report: Report = ignore, only: Container[int] | None = None
) -> Description:
    """Cut a record into pieces and sort them by meaning. ``only`` limits the work to some tags."""
    fields = record.fields if only is None else [field for field in record.fields if field[0] in only]
    work = Description(RecordId("", record.mfn), level_of(record, profile))
    Describer(work, profile, report).describe_fields(fields)
    return work


def needs_no_repair(text: str, profile: Profile) -> bool:
    """But perhaps of its ``<…>`` marks. Nearly all text is so."""
    if "&" in text and without_entities(text) != text:
        return False
    if profile.replacements and any(map(text.__contains__, profile.replacements)):
        return False
    return "  " not in text and repairs.is_ordinary(text)


class Describer:
    """Puts the fields of one record into its description."""

    def __init__(self, work: Description, profile: Profile, report: Report) -> None:
        self.work, self.profile, self.report = work, profile, report
        self.rules = profile.rules[work.level]
        self._unlisted: list[tuple[Piece, bool]] = []  # they wait for the rest of their field

    def describe_fields(self, fields: list[tuple[int, str]]) -> None:
        all_are_tidy = needs_no_repair("^".join(map(_TEXT, fields)), self.profile)
        work, rules, pieces, entries = self.work, self.rules, self.work.pieces, self.work.entries
        for place, (tag, text) in enumerate(fields):
            rule = rules.get(tag)
            if rule is None or (rule.when and not rule.when.search(text)):
                self._keep_unknown(place, tag, text)
                continue
            is_tidy = all_are_tidy or needs_no_repair(text, self.profile)
            plain = rule.plain if is_tidy and "<" not in text else {}
            mark = ""
            for stored in text.split("^"):  # as `split_subfields` cuts, which here would take a tenth of the time
                if stored:
                    code = mark and stored[0]
                    value = stored.removeprefix(code).strip()
                    piece = Piece(tag, place, code, value, mark + stored)
                    if not (is_tidy and value and code in rule.codes) or (
                        code in rule.numbered and not value.isalnum()
                    ):
                        self._weigh(rule, piece, text, is_tidy)
                    elif code in plain:
                        pieces.append(piece)
                        element, part = plain[code]
                        if element in entries:
                            work.put(element, part, piece)
                        else:
                            entries[element] = [{part: [piece]}]
                    else:
                        pieces.append(piece)
                        self._choose(rule.codes[code], piece, is_tidy)
                mark = "^"
            while self._unlisted:
                self._place_unlisted(rule, *self._unlisted.pop(0))

    def _weigh(self, rule: FieldRule, piece: Piece, field: str, is_tidy: bool) -> None:
        """A subfield that is empty or untidy, that may list several copies, or whose letter the rule does not list."""
        piece.text = " ".join(piece.text.split())
        if not piece.text and (piece.code in rule.plain or _is_mark(piece.code)):
            return
        self.work.pieces.append(piece)
        forgotten = piece.code not in rule.codes and self._mend_letter(rule, piece, field)
        if choices := (None if forgotten else rule.codes.get(piece.code)) or rule.codes.get(ANY_CODE):
            self.apply_rule(choices, piece, is_tidy)
        else:
            self._unlisted.append((piece, forgotten))

    def apply_rule(self, choices: tuple[Target, ...], piece: Piece, is_tidy: bool = False) -> None:
        if piece.text.isalnum() or not holds_inventory(choices):
            self._choose(choices, piece, is_tidy)
        elif len(numbers := numbers_in(piece.text)) > 1 and "inventory-split" not in self.profile.settings.no_inference:
            self._flag("inventory-split", piece, result=" ; ".join(numbers))
            for place, number in enumerate(numbers):
                part = self._later_part(piece, piece.stored) if place else piece
                part.text = number
                self._choose(choices, part, is_tidy)
        elif is_sentence(piece.text):
            self._choose((*(one for one in choices if not holds_inventory([one])), Target(KEEP, MAIN)), piece, is_tidy)
        else:
            self._choose(choices, piece, is_tidy)

    def _choose(self, choices: tuple[Target, ...], piece: Piece, is_tidy: bool) -> None:
        """By the first choice that fits. The last fits anything."""
        for target in choices:
            if target.pattern:
                if not (match := target.pattern.fullmatch(piece.text)):
                    continue
                if target.groups:
                    self._split(target, match, piece, is_tidy)
                    return
            if target.separator:
                self._put_list(target, target.separator.split(piece.text), piece, is_tidy)
                return
            if target.value:
                piece.text, piece.fate = target.value, WITHHELD
            if target.prefix or target.suffix:
                piece.text = target.prefix + piece.text + target.suffix
            self._put(target.element, target.part, piece, is_tidy)
            return

    def _flag(self, code: str, piece: Piece, **details: str) -> None:
        self.report(Finding(code, self.work.id.mfn, str(piece.tag), piece.stored, details))

    def _keep_unknown(self, place: int, tag: int, text: str) -> None:
        for code, value in split_subfields(text):
            if value.strip() or not _is_mark(code):
                source = f"^{code}{value}" if code else value
                self.work.pieces.append(Piece(tag, place, code.lower(), " ".join(value.split()), source))
                self.work.unknown.append((tag, ANY_CODE, source, "note"))

    def _mend_letter(self, rule: FieldRule, piece: Piece, field: str) -> bool:
        """Give a piece its true code, and say whether it had none."""
        typed, forgotten = piece.code, unlisted_subfields.letter_was_forgotten(rule, piece, field)
        if forgotten:
            piece.code, piece.text = "", " ".join(piece.stored[1:].split())
        else:
            piece.code = typed.lower()
        if piece.code != typed and rule.element != WITHHOLD:
            self._flag("subfield-letter-missing" if forgotten else "subfield-upper-case", piece)
        return forgotten

    def _place_unlisted(self, rule: FieldRule, piece: Piece, forgotten: bool) -> None:
        if rule.element == WITHHOLD:
            piece.fate = WITHHELD
            return
        said = [entry for entry in self.work.all(rule.element) if first_piece(entry).field_index == piece.field_index]
        if part := unlisted_subfields.likeliest_part(rule, said[-1] if said else (), piece):
            self._put(rule.element, part, piece, is_tidy=False)
        if not forgotten:
            role = f"{rule.element}.{part}".removesuffix(f".{MAIN}") if part else KEEP
            self.work.unknown.append((int(piece.tag), piece.code, piece.stored, role))

    def _split(self, target: Target, match: re.Match[str], whole: Piece, is_tidy: bool) -> None:
        """A pattern's groups become pieces, and the prefix labels the last. What lies between them is kept."""
        last = target.groups[-1][0]
        parts = [
            (element, part, target.prefix + text if group == last else text, text)
            for group, element, part in target.groups
            if (text := (match[group] or "").strip())
        ]
        has_secret = any(element == WITHHOLD for element, *_ in parts)
        if rest := _not_understood(match):
            parts.append((WITHHOLD if has_secret else KEEP, MAIN, rest, rest))
        stored = whole.stored
        for number, (element, part, text, typed) in enumerate(parts):
            piece = self._later_part(whole, stored) if number else whole
            piece.text = text
            if has_secret:
                piece.stored = f"^{piece.code}{typed}" if piece.code else typed
            # Each number of a list has its own volume and copy.
            self._put(element, part, piece, is_tidy, apart=whole.continues and not number and len(parts) > 1)

    def _put_list(self, target: Target, items: list[str], whole: Piece, is_tidy: bool) -> None:
        texts = [text for item in items if item and (text := item.strip())] or [whole.text]
        for number, text in enumerate(texts):
            piece = self._later_part(whole, whole.stored) if number else whole
            piece.text = target.prefix + text + target.suffix
            # Several numbers in one field share what else it says of the copy.
            self._put(target.element, target.part, piece, is_tidy, apart=bool(number) and target.element != "copy")

    def _later_part(self, whole: Piece, stored: str) -> Piece:
        piece = Piece(whole.tag, whole.field_index, whole.code, "", stored, continues=True)
        self.work.later_parts += 1
        self.work.pieces.append(piece)
        return piece

    def _put(self, element: str, part: str, piece: Piece, is_tidy: bool, apart: bool = False) -> None:
        if element == WITHHOLD:
            piece.fate = WITHHELD
        elif element not in (KEEP, AS_IS):
            if not is_tidy or ("<" in piece.text and element not in _MARKS_MATTER):
                self._repair(piece, element)
            self.work.put(element, part, piece, apart)

    def _repair(self, piece: Piece, element: str) -> None:
        text = piece.text
        for old, new in self.profile.replacements.items():
            if old in text:
                text = text.replace(old, new)
                self._flag("text-replaced", piece, old=old, new=new)
        if "&" in text and element != "link" and (meant := without_entities(text)) != text:
            text = " ".join(meant.split())
            self._flag("entities-read", piece, reading=text)
        if repairs.ODD_CHARACTER.search(text):
            # From the stored text, as tidying blanks would have split a misread no-break space.
            stored = piece.stored[2:] if piece.code else piece.stored
            text, code = repairs.repair_encoding(stored if " ".join(stored.split()) == text else text)
            text = " ".join(text.split())
            if code:
                self._flag(code, piece, reading=text)
        if "<" in text and self.profile.settings.marks_supplied_data and element in _MAY_BE_SUPPLIED:
            text = repairs.marks_to_brackets(text)
        if "<" in text and element not in _MARKS_MATTER and (bare := repairs.without_marks(text)) != text:
            text = bare
            self._flag("marks-removed", piece)
        piece.text = text


def _not_understood(match: re.Match[str]) -> str:
    """The words that a pattern let pass: those that no group took, and that it does not spell out itself."""
    rest, end = "", 0
    for start, stop in sorted(map(match.span, match.re.groupindex)):
        rest += f" {match.string[end : max(start, 0)]}"
        end = max(end, stop)
    if (rest := f"{rest} {match.string[end:]}").isspace():
        return ""
    spelt = match.re.pattern.lower()
    unspelt = (word for word in _WORD.findall(rest) if word.lower() not in spelt)
    return " ".join(word for word in unspelt if word.lower() not in words.listed("dispensable"))


def _is_mark(code: str) -> bool:
    """With no text after it, a letter is an empty subfield; a digit or a sign may be the text itself."""
    return code.isalpha() or not code.strip()
