"""Telling the role of each column of members or loans. The evidence is in ``data/circulation``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date

from formats.circulation.measuring import days_of, measure_terms, recent_value
from formats.circulation.names import FORENAME_FIRST, SURNAME_FIRST
from formats.circulation.profiles import LOANS, MEMBERS
from formats.circulation.words import means, mentions
from formats.guessing.columns import Column, Key
from formats.guessing.rules import subfield_key
from formats.guessing.vocabulary import roles_named, words_of
from formats.guessing.weighing import SURE, Guess, Reason, Weigher, evidence
from formats.profiles.model import Table
from formats.profiles.roles import KEEP, WITHHOLD

Guesses = dict[Key, Guess]
OPEN, RETURNED = "open", "returned"
# What only a list of people has.
_OF_PEOPLE = frozenset(
    f"member.{part}" for part in ("address", "phone", "mobile", "email", "born", "identity", "sex", "category")
)
_ALIKE = 0.85  # of their records, for two columns to be filled together
_LISTED_COPIES = r"\s*[;,]\s*| [y/-] "


def folder_of(kind: str) -> str:
    return f"circulation/{kind}"


def names_of(column: Column) -> list[str]:
    return [*column.own_names, *column.field_names]


def _is_named(column: Column, topic: str) -> bool:
    return any(mentions(text, topic) for name in names_of(column) for text in (name, " ".join(words_of(name))))


def _roles_named(column: Column, kind: str) -> set[str]:
    return {role for name in names_of(column) for role in roles_named(name, folder_of(kind))}


def are_named_as_loans(columns: Sequence[Column]) -> bool:
    """Whether nearly every record has a copy and a date, by names that no field of a member has."""
    filled = [column for column in columns if column.coverage > 0.8 and not _roles_named(column, MEMBERS)]
    return any("loan.copy" in _roles_named(column, LOANS) and column.share("key") for column in filled) and any(
        "loan.lent" in _roles_named(column, LOANS) and column.share("dates") for column in filled
    )


def is_password(column: Column) -> bool:
    """In Mexico a "clave" is also a member's number, but no password grows from one record to the next."""
    is_number = column.share("rising") == 1 and column.share("key") > 0.95 and len(column.values) > 9
    return _is_named(column, "password") and not is_number


def guess_columns(
    columns: Sequence[Column], kind: str, known: Mapping[Key, str], unwanted: Sequence[str] = ()
) -> Guesses:
    """The guess for each column whose role is not known."""
    secret = {
        column.key: Guess(WITHHOLD, SURE, (Reason("named", names_of(column)[0], SURE),))
        for column in columns
        if column.key not in known and is_password(column)
    }
    roles = [role for role in evidence(folder_of(kind)) if role not in unwanted]
    allowed = {column.key: roles for column in columns if column.key not in known and column.key not in secret}
    guesses = Weigher(columns, known, allowed, folder=folder_of(kind)).weigh()
    # What a name shows to be of no use is withheld. Only what nothing identifies stays as "keep".
    return secret | {
        key: guess._replace(role=WITHHOLD) if guess.role == KEEP and guess.score else guess
        for key, guess in guesses.items()
    }


def _of_subfields(columns: Sequence[Column], known: Mapping[Key, str]) -> Guesses:
    """A field called "Nombre" or "Domicilio" does not say which subfield is which, so their content speaks first."""
    parts = {
        column: column.field_names
        for column in columns
        if not (column.share("alone") or column.own_names or is_password(column))
        and _roles_named(column, MEMBERS) & {"member.name", "member.surname", "member.address"}
    }
    for column in parts:
        column.field_names = []
    guesses = guess_columns(columns, MEMBERS, known) if parts else {}
    for column, names in parts.items():
        column.field_names = names
    return {c.key: guesses[c.key] for c in parts if c.key in guesses and guesses[c.key].role != KEEP}


def guess_members(columns: Sequence[Column], known: Mapping[Key, str]) -> Guesses:
    guesses = _of_subfields(columns, known)
    guesses |= guess_columns(columns, MEMBERS, {**known, **{key: guess.role for key, guess in guesses.items()}})
    roles = {guess.role for guess in guesses.values()} | set(known.values())
    # "Nombre" beside "Apellido" is the forename, and "Nom" beside "Prénom" the surname.
    lacking = {"member.surname", "member.forename"} - roles
    for column in columns:
        guess = guesses.get(column.key)
        if guess and guess.role == "member.name" and len(lacking) == 1 and column.share("with-comma") < 0.5:
            guesses[column.key] = guess._replace(role=next(iter(lacking)))
        elif guess and guess.role in ("member.surname", "member.forename") and "member.name" not in roles:
            is_alone = len(lacking) == 1 and sum(other.role == guess.role for other in guesses.values()) == 1
            guesses[column.key] = guess._replace(role="member.name") if is_alone else guess
    return guesses


def guess_loans(
    columns: Sequence[Column], known: Mapping[Key, str], today: date, *, is_of_a_member: bool = False
) -> Guesses:
    for column in columns:
        if len(column.siblings) > 1:
            column.field_names = []  # "Préstamos" says nothing of which subfield is which
    measure_terms(columns, today)
    return guess_columns(columns, LOANS, known, ("loan.borrower", "loan.borrower-name") if is_of_a_member else ())


def signs_of_people(guesses: Guesses) -> int:
    """How many kinds of fact about persons there are besides their names; none, if they have no names."""
    roles = {guess.role for guess in guesses.values()}
    is_named = any(
        guess.role in ("member.card", "member.expires", "member.enrolled") and _by_its_name(guess)
        for guess in guesses.values()
    )
    return len(roles & _OF_PEOPLE) + int(is_named) if roles & {"member.name", "member.surname"} else 0


def _by_its_name(guess: Guess) -> bool:
    return any(reason.kind == "named" and reason.weight > 1 for reason in guess.reasons)


def _go_together(one: Column, other: Column) -> bool:
    first, second = Counter(one.mfns), Counter(other.mfns)
    return (first & second).total() >= _ALIKE * (first | second).total()


def _could_be_copies(column: Column) -> bool:
    is_number = max(column.share("key"), column.share("number"), column.share("barcodes")) > 0.7
    is_other = column.share("dates") or _is_named(column, "sanctions") or is_password(column)
    if not is_number or is_other or column.share("no-barcodes") > 0.7:
        return False
    if column.share("alone") and names_of(column):
        is_of_loans, is_of_member = "loan.copy" in _roles_named(column, LOANS), _roles_named(column, MEMBERS)
        # "Barcode" is a member's card too, but nobody has two of those.
        return (not is_of_member or column.share("repeats") > 0.5) and (is_of_loans or _is_named(column, "loans"))
    return not (column.share("few-values") or max(column.share("dialled"), column.share("document")) > 0.5)


def loans_within(columns: Sequence[Column]) -> list[Column]:
    """The columns of loans in a database of members: a number that some have, and all that goes with it."""
    dated = [column for column in columns if column.share("dates") and not column.share("lifelong")]
    tags: set[int] = set()
    for copies in filter(_could_be_copies, columns):
        is_named = _is_named(copies, "loans")
        if copies.coverage > 0.9 and not copies.share("repeats"):
            continue  # it is of the member, or this is a database of loans
        if any(column.tag == copies.tag for column in dated):
            tags |= {copies.tag} if is_named or copies.share("small-number") < 0.5 or copies.share("padded") else set()
        elif is_named or any(_go_together(copies, column) for column in dated if copies.coverage < 0.8):
            tags.add(copies.tag)
            tags |= {column.tag for column in columns if _go_together(copies, column) and column.coverage < 0.9}
    named = {column.tag for column in columns if tags and _is_named(column, "loans")}
    return [column for column in columns if column.tag in tags | named]


def _status_codes(column: Column, lent: Column | None, today: date) -> dict[str, str]:
    """What each value of a loan's state means: by its words, by the field's name, or by which loans have it."""
    yes = RETURNED if _is_named(column, "says-returned") else OPEN if _is_named(column, "says-out") else ""
    other = {OPEN: RETURNED, RETURNED: OPEN}
    values, codes = sorted(set(column.values)), {}
    for value in values:
        if yes and means(value, "yes", "no"):
            codes[value] = yes if means(value, "yes") else other[yes]
        elif yes and len(values) == 1 and len(value) == 1:
            codes[value] = yes  # a mark, such as X
        elif means(value, OPEN, RETURNED):
            codes[value] = OPEN if means(value, OPEN) else RETURNED
    recent = recent_value(column, days_of(lent, today)) if lent else set()
    if len(values) == 2 and recent and len(set(codes.values())) < len(codes) and max(map(len, values)) == 1:
        codes = {}  # E is "emprestado" in one library and "entregado" in another
    if len(values) <= 2 and len(codes) == 1 != len(values):
        codes = dict.fromkeys(values, other[next(iter(codes.values()))]) | codes
    elif len(values) <= 2 and recent and not codes:
        codes = {value: OPEN if value in recent else RETURNED for value in values}
    if len(meanings := set(codes.values())) == 1 and (lent is None or len(column.values) < 0.94 * len(lent.values)):
        codes[""] = other[meanings.pop()]
    return codes


def guessed_table(columns: Sequence[Column], guesses: Guesses, roles: Mapping[Key, str], today: date) -> Table:
    """The guesses as the rules of a profile. ``roles`` has those of all columns."""
    table: Table = {"fields": {}}
    lent = next((column for column in columns if roles.get(column.key) == "loan.lent"), None)
    for column in (column for column in columns if column.key in guesses):
        role, name = guesses[column.key].role, next(iter(names_of(column)), "")
        rule: str | Table = role
        if role == "member.note" and name:
            rule = {"to": role, "prefix": f"{name}: "}
        elif role == "loan.copy" and any(sign in value for value in column.values for sign in ";,"):
            rule = {"to": role, "split": _LISTED_COPIES}
        elif role == "loan.status":
            table["codes"] = {"loan-status": _status_codes(column, lent, today)}
        elif role == "member.name" and not column.share("has-forename"):
            orders = [order for order in (FORENAME_FIRST, SURNAME_FIRST) if mentions(name, order)]
            table |= {"settings": {"name_order": orders[0]}} if orders else {}
        table["fields"].setdefault(str(column.tag), {})[subfield_key(column.code)] = rule
    return table
