"""The rules of a profile that make copies of the numbers which the audit of a sample is sure of."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from formats.audit.census import MAY_BE_SEVERAL, Census
from formats.audit.inventory import SURE, Suspect, has_subfields_of, run_together, suspects
from formats.guessing.columns import Column, Key
from formats.guessing.profile_roles import is_own
from formats.guessing.rules import field_rules, subfield_key
from formats.guessing.shapes import has_shape
from formats.guessing.vocabulary import roles_named
from formats.guessing.weighing import FAIR, Weigher, evidence
from formats.items.layouts import layouts_of
from formats.profiles.loading import built_in, built_in_file, built_in_names, table_of
from formats.profiles.model import LEVELS, Profile, Table
from formats.profiles.roles import AS_IS, KEEP, WITHHOLD, roles
from formats.text.inventory_numbers import NUMBER, is_number, shape_of, without_designation

_LIKE_THE_FORMAT, _NAMED = 1.5, 1.5
_FEWEST_TO_MOVE = 10  # a few prices or shelf marks do not repeat either
# The role of a part of an item, where the two are not called alike.
_ROLES = {"barcode": "copy", "inventory": "copy.asset", "call-number": "copy.class", "item-type": "copy.type"}
_ROLES |= {"public-note": "copy.note", "copy-number": "copy.number"}


class CopyField(NamedTuple):
    """A field in which the profile, or another system of the same format, has its copies."""

    key: Key  # of the inventory number
    rule: Table
    is_own: bool = False  # whether it is the profile's


def rules_for_lost_copies(profile: Profile, census: Census, columns: Sequence[Column]) -> dict[Key, Table]:
    """By the column that calls for it, the whole new rule of its tag."""
    by_key, known = {column.key: column for column in columns}, list(copy_fields(profile))
    found: dict[Key, Table] = {}
    as_stored = (_as_stored(one, by_key) for one in suspects(census))
    weighed = [_with_the_profile(one, known, by_key) for one in as_stored if one.key in by_key]
    for suspect in sorted(weighed, key=lambda one: (-one.score, -len(dict(one.column.values)), -one.column.count)):
        is_open = not is_own(profile, suspect.key) and all(tag != suspect.key[0] for tag, _ in found)
        is_open = is_open and not any(_explains(one, suspect, census) for one in weighed if one.key in found)
        is_open = is_open and (bool(census.inventory) or not profile.is_marc or suspect.column.count >= _FEWEST_TO_MOVE)
        if suspect.score >= SURE and is_open and (rule := _rule(suspect, profile, known, census, by_key)):
            found[suspect.key] = rule
    for key, _, _ in run_together(census):
        rule = found.get(key) or dict(table_of(profile)["fields"].get(str(key[0]), {}))
        if not is_own(profile, key) and (choices := _choices(rule, key[1])):
            listed = {"match": MAY_BE_SEVERAL, "split": r"\D+", "to": _role_of_the_number(choices)}
            found[key] = rule | {subfield_key(key[1]): [listed, *choices]}
    return found


def _as_stored(suspect: Suspect, columns: dict[Key, Column]) -> Suspect:
    """Typed MARC gives the letter a to a text that has none."""
    is_supplied = suspect.key[1] == "a" and suspect.key not in columns
    return suspect._replace(key=(suspect.key[0], "")) if is_supplied else suspect


def _explains(taken: Suspect, other: Suspect, census: Census) -> bool:
    """Whether most of the records that lacked numbers have them now, so that their lack is no evidence any more."""
    lacking = census.records - census.numbered_records
    return 2 * other.column.unattached > other.column.count and other.column.records > 2 * (
        lacking - taken.column.records
    )


def copy_fields(profile: Profile) -> Iterator[CopyField]:
    names = [name for name in built_in_names() if profile.is_marc and built_in_file(name)[0] == profile.dialect.name]
    for one in (profile, *map(built_in, names)):
        for tag, rule in one.rules[LEVELS[0]].items():
            for code in (code for code in rule.codes if code in rule.numbered):
                yield CopyField((tag, code), table_of(one)["fields"][str(tag)], one is profile)
    if profile.is_marc:
        layout = layouts_of(profile.dialect).koha
        by_code = {code: _ROLES.get(part, f"copy.{part}") for part, code in layout.codes.items()}
        said = {code: role for code, role in by_code.items() if role in roles()} | {"all": "copy.staff-note"}
        yield CopyField((int(layout.tag), layout.code_of("barcode")), said)


def _with_the_profile(suspect: Suspect, known: Sequence[CopyField], columns: dict[Key, Column]) -> Suspect:
    """The audit knows neither what the format's own field of copies is like, nor what the library calls this one."""
    column, score = columns[suspect.key], suspect.score
    if not (suspect.column.unlisted or suspect.column.in_a_copy):
        return suspect
    if column.siblings and any(one.key[0] != column.tag for one in _models(suspect, known)) and score > 0:
        score += _LIKE_THE_FORMAT
    elif any(one.key[0] == column.tag and not _holds_numbers(columns.get(one.key)) for one in known):
        # The format's own field, which never has its number where it should.
        is_other = column.share("call-number") or column.share("decimal") > 0.1 or column.share("price") > 0.1
        score = SURE if suspect.column.count >= _FEWEST_TO_MOVE and _holds_numbers(column) and not is_other else score
    if named := {role for name in column.own_names or column.field_names for role in roles_named(name)}:
        score += _NAMED if "copy" in named else -_NAMED if column.share("alone") or column.own_names else 0
    return suspect._replace(score=score)


def _share_of_numbers(column: Column) -> float:
    return sum(bool(is_number(without_designation(value))) for value in column.values) / len(column.values)


def _holds_numbers(column: Column | None) -> bool:
    """Whether it is like a column of inventory numbers."""
    is_unique = column is not None and len(set(column.values)) > 0.8 * len(column.values)
    return (
        column is not None
        and is_unique
        and _share_of_numbers(column) > 0.8 > column.share("day") + column.share("book-number")
    )


def _rule(
    suspect: Suspect, profile: Profile, known: Sequence[CopyField], census: Census, columns: dict[Key, Column]
) -> Table | None:
    tag, code = suspect.key
    column = columns[suspect.key]
    in_use = [one for one in known if one.key[0] == tag]
    if in_use and not (in_use[0].key == suspect.key and _has_letters_of(in_use[0], suspect)):
        return _under_another_letter(column, in_use[0], profile, columns)
    if alike := _models(suspect, known) if column.siblings else [one for one in known if one.key[1] in (code, "")]:
        model = max(alike, key=lambda one: _likeness(one, suspect, census))
        rule = {name: said for name, said in model.rule.items() if name not in ("when", "name")}
        return rule | {subfield_key(code): _choices(rule, model.key[1])} | _for_numbers(code)
    return _guessed(column, profile)


def _models(suspect: Suspect, known: Sequence[CopyField]) -> list[CopyField]:
    """The fields of copies that a suspect's may be modelled on. The profile's own go before another system's."""
    code = suspect.key[1]
    alike = [one for one in known if _has_letters_of(one, suspect)]
    alike = [one for one in alike if one.is_own] or alike
    return [one for one in alike if one.key[1] == code] or [
        one for one in alike if one.is_own and code not in one.rule and one.key[1] not in suspect.column.letters
    ]


def _has_letters_of(field: CopyField, suspect: Suspect) -> bool:
    return has_subfields_of(suspect.key[1], suspect.column, field.rule)


def _likeness(field: CopyField, suspect: Suspect, census: Census) -> tuple[int, bool, bool]:
    """Of several fields with inventory numbers, the one whose numbers these continue."""
    shapes = (
        {shape_of(number) for number, _ in census.inventory[field.key].values}
        if field.key in census.inventory
        else set()
    )
    is_of_one_copy = _role_of_the_number(_choices(field.rule, field.key[1])) == "copy"
    letters = sum(code in field.rule for code in suspect.column.letters)
    repeats = suspect.column.count > suspect.column.records or bool(suspect.column.extending)
    return letters, is_of_one_copy and repeats, any(shape_of(number) in shapes for number, _ in suspect.column.values)


def _for_numbers(code: str) -> Table:
    """The same tag may hold other things in other records."""
    return {"when": rf"\^{re.escape(code)}" if code else r"^[^^]*\d"}


def _choices(rule: Table, code: str) -> list[Any]:
    said = rule.get(subfield_key(code), rule.get("all", []))
    return said if isinstance(said, list) else [said]


def _role_of_the_number(choices: list[Any]) -> str:
    named = [choice["to"] if isinstance(choice, dict) else choice for choice in choices]
    return "item" if "item" in named else "copy"


def _under_another_letter(
    column: Column, field: CopyField, profile: Profile, columns: dict[Key, Column]
) -> Table | None:
    """In the format's own field of copies. If the two subfields were swapped, each value goes by its shape."""
    rule, usual = dict(field.rule), columns.get(field.key)
    role, displaced = _role_of_the_number(_choices(rule, field.key[1])), _choices(rule, column.code)
    if _is_moved_whole(column, usual, displaced):
        return _also_when(rule, column.code) | {subfield_key(column.code): _choices(rule, field.key[1])}
    if usual and _are_always_swapped(column, usual):
        return rule | {
            subfield_key(column.code): _choices(rule, usual.code),
            subfield_key(usual.code): displaced or KEEP,
        }
    takes_any = _holds_only_numbers(column, usual) and not (usual and _would_double(NUMBER, column, usual))
    number = NUMBER if takes_any else _pattern_of(column, usual)
    if column.key == field.key:
        return rule | _for_numbers(column.code)  # its rule was held back by another subfield
    if not number:
        return None
    if usual and number != NUMBER and _would_double(number, column, usual):
        return None
    as_number = {"match": rf"{number}(?:\W+\w{{0,3}}\W*{number})*", "to": role}
    rule[subfield_key(column.code)] = [as_number, *(displaced or [AS_IS if profile.is_marc else KEEP])]
    if usual and displaced and number != NUMBER:
        if _holds_numbers(usual) and 2 * sum(bool(re.match(number, text)) for text in usual.values) < len(usual.values):
            return None  # it would cost the copies that are where they should be
        rule[subfield_key(usual.code)] = [as_number, *displaced]
    return _also_when(rule, column.code)


def _also_when(rule: Table, code: str) -> Table:
    return rule | {"when": f"(?:{rule['when']})|{_for_numbers(code)['when']}"} if "when" in rule else rule


def _is_moved_whole(column: Column, usual: Column | None, displaced: list[Any]) -> bool:
    """Whether a letter with no role of its own took the place of the usual one, with all that was typed in that."""
    is_apart = usual is None or len(set(column.mfns) & set(usual.mfns)) <= len(set(column.mfns)) / 10
    return not displaced and column is not usual and is_apart and _share_of_numbers(column) > 0.6


def _are_always_swapped(column: Column, usual: Column) -> bool:
    number = _pattern_of(column, None)
    in_place = sum(bool(number and re.fullmatch(number, text)) for text in set(usual.values))
    is_in_use = len(column.values) > 0.9 * len(usual.values) and 10 * in_place < len(column.values)
    return is_in_use and _holds_numbers(column) and not _holds_numbers(usual)


def _would_double(number: str, column: Column, usual: Column) -> bool:
    """Whether taking such numbers from both subfields would make more copies than there are fields."""
    taken = Counter(
        mfn
        for one in (column, usual)
        for text, mfn in zip(one.values, one.mfns, strict=True)
        if re.fullmatch(number, text)
    )
    fields = Counter(column.mfns) | Counter(usual.mfns)
    return 50 * (taken - fields).total() > fields.total()


def _holds_only_numbers(column: Column, usual: Column | None) -> bool:
    """Whether a subfield is used for nothing else, and only in the fields that lack the usual one."""
    is_apart = usual is None or len(set(column.mfns) & set(usual.mfns)) <= len(set(column.mfns)) / 2
    return is_apart and _share_of_numbers(column) > 0.8


def _pattern_of(column: Column, usual: Column | None) -> str:
    """One that tells the inventory numbers in two subfields from what else they hold. Nothing, if none does."""
    values = [*column.values, *(usual.values if usual else ())]
    by_shape: dict[str, list[str]] = {}
    for value in filter(is_number, values):
        by_shape.setdefault(shape_of(value), []).append(value)
    shapes = [
        shape
        for shape, own in by_shape.items()
        if len(set(own)) > 0.8 * len(own) and "." not in shape and not _are_days(own)
    ]
    shapes = [shape for shape in shapes if shape.count("9") > 2 or len(by_shape[shape]) > 10]
    return "(?:{})".format("|".join(re.escape(shape).replace("9", r"\d") for shape in shapes)) if shapes else ""


def _are_days(numbers: Sequence[str]) -> bool:
    """Some numbers of six digits read as a day by chance."""
    return 2 * sum(has_shape(number, "day") for number in numbers) > len(numbers)


def _guessed(column: Column, profile: Profile) -> Table:
    """A field like no other. What is not told of its other subfields goes to the staff note."""
    parts = [role for role in evidence() if role.startswith("item.")]
    allowed = {other.key: [*parts, WITHHOLD] for other in column.siblings}
    guesses = Weigher([column, *column.siblings], {column.key: "copy"}, allowed).weigh()
    told = {key: guess.role for key, guess in guesses.items() if guess.score >= FAIR or guess.role == WITHHOLD}
    rule = field_rules([column, *column.siblings], told | {column.key: "copy"}, [column.key, *told])[str(column.tag)]
    return rule | {"all": "copy.staff-note"} | _for_numbers(column.code)
