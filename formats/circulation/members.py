"""From the description of a member to a row of Koha's patron import."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from formats.circulation.base import CirculationBase, said
from formats.circulation.directory import made_card
from formats.circulation.koha_files import as_cell, column_of, width_of
from formats.circulation.names import NameCutter
from formats.circulation.words import means, mentions
from formats.data import tables
from formats.description.work import Description
from formats.items.barcodes import barcode_key
from formats.koha.codes import as_code, check_code
from formats.pieces import IMPLIED, WITHHELD, Piece
from formats.profiles.model import LONGEST_CODE
from isis.messages import Finding, Report

_NOTES = "borrowernotes"
_EMAIL = re.compile(r"[^\s@,;<>]+@[^\s@,;<>]+")
# What parts the values of a role that has several.
_JOINED = dict.fromkeys(("address", "address2", "other-address", "city", "state", "postcode", "country"), ", ")
_JOINED |= dict.fromkeys(("identity", "group", "phone", "mobile", "fax", "other-phone"), " / ")
_YEARS_AHEAD = {"born": 0, "enrolled": 1, "expires": 30}
_GRACE = timedelta(365)


@dataclass
class PatronRow:
    work: Description
    cells: dict[str, str] = field(default_factory=dict)
    carriers: dict[Piece, list[str]] = field(default_factory=dict)  # the columns that were made from each piece
    findings: list[Finding] = field(default_factory=list)

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.cells.get("surname"), self.cells.get("firstname")]))

    def values(self, part: str) -> list[Piece]:
        return said(self.work.values("member", part))

    def flag(self, code: str, pieces: Sequence[Piece] = (), **details: int) -> None:
        """A finding names the record and the field, and never the value."""
        self.findings.append(Finding(code, self.work.id.mfn, str(pieces[0].tag) if pieces else "", details=details))

    def put(self, column: str, text: str, pieces: Sequence[Piece] = ()) -> None:
        """What its column cannot hold goes to the note."""
        text = as_cell(text)
        if len(text) > (width_of(column) or len(text)):
            self.flag("value-in-note", pieces)
            self.note(text, pieces)
        elif text:
            self.cells[column] = text
            for piece in pieces:
                self.carriers.setdefault(piece, []).append(column)

    def put_code(self, column: str, code: str, pieces: Sequence[Piece]) -> None:
        for piece in pieces:
            piece.recode(code)
        self.put(column, code, pieces)

    def note(self, text: str, pieces: Sequence[Piece] = ()) -> None:
        self.put(_NOTES, " | ".join(filter(None, [self.cells.get(_NOTES), as_cell(text)])), pieces)


@dataclass
class Category:
    """One that must exist in Koha."""

    code: str
    members: int = 0
    own: list[str] = field(default_factory=list)  # what the database calls it: the keys to translate
    name: str = ""


class Suspension(NamedTuple):
    until: date
    reason: str


def _no_end() -> date:
    return date.fromisoformat(tables.load("circulation/koha")["no-end"])


class Members:
    """Makes the rows of one database. Every record is observed before any row is made."""

    def __init__(self, base: CirculationBase, branch: str, category: str = "") -> None:
        self.base, self.profile, self.branch, self.today = base, base.profile, branch, base.today
        self.usual_category = category or tables.load("circulation/koha")["usual-category"]
        for code in (branch, self.usual_category, *self.profile.chosen_codes["category"].values()):
            check_code(code)
        self.names = NameCutter(self.profile.settings.name_order)
        self.categories: dict[str, Category] = {}
        self._code_named: dict[str, str] = {}  # a category's code, by the key of its name
        self._codes: dict[str, str] = {}  # Koha's code, by the key of the database's
        self._typed_cards: set[str] = set()
        self._holders: dict[str, int] = {}  # the MFN that has each card
        self._sexes: Counter[str] = Counter()
        self._logins: set[str] = set()
        self._suspensions: defaultdict[str, list[Suspension]] = defaultdict(list)
        self._fines: Counter[str] = Counter()

    def observe(self, work: Description) -> None:
        self.base.observe_dates(work)
        for piece in work.values("member", "name"):
            self.names.observe(piece.text)
        self._sexes.update(piece.text.upper() for piece in work.values("member", "sex"))
        self._typed_cards.update(barcode_key(as_cell(piece.text)) for piece in work.values("member", "card")[:1])
        for code, name in zip(*(work.values("member", part) for part in ("category", "category-name")), strict=False):
            self._code_named.setdefault(tables.code_key(name.text), code.text)

    def add_sanctions(self, sanctions: CirculationBase, report: Report) -> None:
        """From a database in which each record is a suspension or a fine."""
        for work in sanctions.whole(report):
            for card in work.values("suspension", "member")[:1] if work.values("suspension", "active") else ():
                if work.values("suspension", "fine"):
                    self._fines[barcode_key(card.text)] += 1
                else:
                    ends = [sanctions.dates.read(end, 30) for end in said(work.values("suspension", "until"))]
                    reason = " ".join(piece.text for piece in work.values("suspension", "reason"))
                    until = max(filter(None, ends), default=_no_end())
                    self._suspensions[barcode_key(card.text)].append(Suspension(until, reason))

    def row_of(self, work: Description) -> PatronRow:
        member = PatronRow(work, {"branchcode": self.branch})
        self._add_card(member)
        self._add_name(member)
        self._add_category(member)
        self._add_dates(member)
        self._add_suspension(member)
        for part, separator in _JOINED.items():
            if pieces := member.values(part):
                member.put(column_of(part), separator.join(dict.fromkeys(piece.text for piece in pieces)), pieces)
        _add_emails(member)
        # Beside H for "hombre" or V for "varón", M is "mujer".
        _add_sex(member, m_is_female=self._sexes["H"] + self._sexes["V"] > self._sexes["F"])
        self._add_login(member)
        _add_notes(member)
        return member

    def _add_card(self, member: PatronRow) -> None:
        mfn, pieces = member.work.id.mfn, member.values("card")
        for other in pieces[1:]:
            member.note(other.text, [other])
        card, longest = as_cell(pieces[0].text) if pieces else "", width_of("cardnumber") or 0
        if not card:
            identity = next((as_cell(piece.text) for piece in member.values("identity")), "")
            if "member.card" in self.profile.tags:
                member.flag("card-missing")
                card = "" if barcode_key(identity) in self._typed_cards else identity
            else:
                member.flag("cards-supplied")
                card = identity if "member.identity" in self.profile.tags else str(mfn)
        if len(card) > longest:
            member.flag("card-too-long", pieces)
            member.note(card, pieces[:1])
            card, pieces = "", []
        if first := self._holders.get(barcode_key(card)):
            member.flag("card-repeated", pieces, first=first)
        if first or not card:
            card = made_card(card[: longest - len(made_card(" ", mfn))], mfn)
            while barcode_key(card) in self._typed_cards:
                card += "0"
        self._holders[barcode_key(card)] = mfn
        member.put("cardnumber", card, pieces[:1])

    def _add_name(self, member: PatronRow) -> None:
        whole, surnames, forenames = (
            [piece for piece in member.work.values("member", part) if any(map(str.isalnum, piece.text))]
            for part in ("name", "surname", "forename")
        )
        surname, forename = (" ".join(piece.text for piece in pieces) for pieces in (surnames, forenames))
        if whole and not (surname and forename):
            cut = self.names.cut(" ".join(piece.text for piece in whole))
            surname, forename = surname or cut[0], forename or cut[1]
        elif "," in surname and not forename:
            surname, forename = self.names.cut(surname)
        if not as_cell(surname):
            member.flag("surname-missing", forenames)
            surname, forename = as_cell(forename) or member.cells["cardnumber"], ""
        member.put("surname", surname, [*whole, *(surnames or forenames)])
        member.put("firstname", forename, [*whole, *(forenames or surnames)])

    def _add_category(self, member: PatronRow) -> None:
        codes, names = member.work.values("member", "category")[:1], member.work.values("member", "category-name")[:1]
        typed = next((piece.text for piece in (*codes, *names) if tables.code_key(piece.text)), "")
        own = self._code_named.get(tables.code_key(typed), typed)
        chosen = (self.profile.codes["category"].get(tables.code_key(text)) for text in (typed, own) if text)
        code = next(filter(None, chosen), "") or self._code_for(own)
        if not own:
            member.flag("category-supplied")
        category = self.categories.setdefault(code.upper(), Category(code))
        category.members += 1
        category.name = category.name or next((piece.text for piece in names), "")
        category.own += [own] if own and own not in category.own else []
        member.put_code("categorycode", code, [*codes, *names])

    def _code_for(self, own: str) -> str:
        """Two categories stay two, however alike their names begin."""
        key = tables.code_key(own)
        if key not in self._codes:
            code = wanted = (
                (as_code(own, "library").upper() or f"C{key}"[:LONGEST_CODE]) if own else self.usual_category
            )
            number = 1
            while own and code in self._codes.values():
                number += 1
                code = f"{wanted[: LONGEST_CODE - len(str(number))]}{number}"
            self._codes[key] = code
        return self.profile.codes["category"].get(tables.code_key(self._codes[key]), self._codes[key])

    def _date_of(self, member: PatronRow, part: str) -> date | None:
        dates = self.base.dates
        pieces = sorted(member.values(part), key=lambda piece: (not dates.is_sure(piece), int(piece.tag)))
        read = {piece: dates.read(piece, _YEARS_AHEAD[part]) for piece in pieces[:1]}
        read |= {p: dates.read(p, _YEARS_AHEAD[part]) for p in pieces[1:] if dates.is_sure(p) or not any(read.values())}
        possible = {piece: day for piece, day in read.items() if day and (part != "born" or day <= self.today)}
        if not possible:
            for piece in pieces[:1]:
                member.flag("date-impossible", pieces)
                member.note(f"{column_of(part)}: {piece.text}", [piece])
            return None
        day = next(iter(possible.values()))
        if differing := [piece for piece in possible if possible[piece] != day]:
            member.flag("dates-disagree", differing)
        member.put_code(column_of(part), day.isoformat(), [piece for piece in pieces if piece not in differing])
        return day

    def _add_dates(self, member: PatronRow) -> None:
        _, enrolled, expires = (self._date_of(member, part) for part in _YEARS_AHEAD)
        if expires and expires < self.today:
            member.flag("member-expired", member.values("expires"))
        elif enrolled and not expires:
            # Koha would count the category's period from the day of joining, and the card would be born expired.
            member.flag("expiry-supplied")
            member.put(column_of("expires"), (self.today + _GRACE).isoformat())

    def _add_suspension(self, member: PatronRow) -> None:
        work, states = member.work, member.values("status")
        ends = {piece: self.base.dates.read(piece, 30) for piece in said(work.values("suspension", "until"))}
        reasons = work.values("suspension", "reason")
        reason = " ".join(piece.text for piece in reasons)
        listed = [Suspension(end, reason) for end in ends.values() if end]
        for piece in (piece for piece, end in ends.items() if not end):
            member.flag("date-impossible", [piece])
            member.note(f"debarred: {piece.text}", [piece])
        for state in states:
            if means(state.text, "suspended") and not listed:
                listed.append(Suspension(_no_end(), reason or state.text))
            if means(state.text, "suspended", "in-good-standing"):
                state.fate = IMPLIED
            else:
                member.note(state.text, [state])
        key = barcode_key(member.cells["cardnumber"])
        if self._fines[key]:
            member.flag("fine-not-moved")
        latest = max([*listed, *self._suspensions.get(key, ())], default=None)
        if latest and latest.until >= self.today:
            member.flag("member-suspended", [*ends, *states])
            member.put_code("debarred", latest.until.isoformat(), [p for p, end in ends.items() if end == latest.until])
            member.put("debarredcomment", latest.reason, reasons)

    def _add_login(self, member: PatronRow) -> None:
        secrets = {piece.text.casefold() for piece in member.work.pieces if piece.fate == WITHHELD}
        for piece in member.values("login")[:1]:
            key = barcode_key(as_cell(piece.text))
            if key in self._logins:
                member.flag("login-repeated", [piece])
            elif piece.text.casefold() not in secrets:  # some use their password as their user name
                self._logins.add(key)
                member.put("userid", piece.text, [piece])


def _add_emails(member: PatronRow) -> None:
    for piece in member.values("email"):
        addresses = [found.rstrip(".") for found in _EMAIL.findall(piece.text)]
        free = [column for column in ("email", "emailpro", "B_email") if column not in member.cells]
        for column, address in zip(free, addresses, strict=False):
            member.put(column, address, [piece])
        if len(addresses) > len(free) or any(map(str.isalnum, _EMAIL.sub("", piece.text))):
            member.flag("value-in-note", [piece])
            member.note(piece.text, [piece])


def _add_sex(member: PatronRow, *, m_is_female: bool) -> None:
    for piece in member.values("sex")[:1]:
        if means(piece.text, "female", "male"):
            is_female = means(piece.text, "female") or (m_is_female and piece.text.upper() == "M")
            member.put_code("sex", "F" if is_female else "M", [piece])
        else:
            member.note(f"sex: {piece.text}", [piece])


def _add_notes(member: PatronRow) -> None:
    for piece in member.values("note"):
        if mentions(piece.text, "password"):
            member.flag("note-withheld", [piece])
        else:
            member.note(piece.text, [piece])
