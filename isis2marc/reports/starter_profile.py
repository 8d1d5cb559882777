"""Writing a library's own profile: a commented start, with what was guessed and what is left unmapped."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from formats.guessing.vocabulary import roles_named
from formats.profiles.compiler import FORMAT_VERSION
from formats.profiles.model import ANY_CODE
from formats.profiles.roles import WITHHOLD, roles
from formats.profiles.spelling import profile_key, toml_key, toml_text, toml_value
from isis2marc.language.explain import printable
from isis2marc.language.i18n import _
from isis2marc.migration.field_table import FieldRow, role_name
from isis2marc.migration.running import Result
from isis2marc.reports.before_import import before_import
from isis2marc.reports.choices import proposals

# The choices that most unmapped fields call for; docs/profiles.md lists all.
COMMON_ROLES = (
    "title",
    "title.subtitle",
    "title.responsibility",
    "variant-title",
    "person",
    "added-person",
    "added-body",
    "edition",
    "publisher",
    "publisher.place",
    "date",
    "physical",
    "physical.details",
    "series",
    "series.number",
    "note",
    "contents",
    "abstract",
    "subject",
    "keyword",
    "isbn",
    "language",
    "dewey",
    "udc",
    "link",
    "copy",
    "item.class",
    "item.location",
    "item.staff-note",
    "item.status",
    "item.withdrawn",
    "item.lost",
    "item.not-for-loan",
)
_CODE_CHECKS = {"E3": "country", "E4": "language"}


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(" ".join(text.split())), 110, initial_indent="# ", subsequent_indent="# ")


def starter_profile(result: Result, extends: str | None, encoding: str | None) -> str:
    """As written it changes nothing: it has the guesses, and comments. ``encoding`` is one that the user named."""
    lines = [
        *_comment(
            _(
                "A profile for {name}. Edit it in Notepad, then add --profile and its name to the command.",
                name=result.source.name,
            )
        ),
        *_comment(_("A line that starts with # is a comment: remove the # to make it count.")),
        f"format = {FORMAT_VERSION}",
        f"extends = {toml_text(extends)}" if extends else 'name = "ISIS"',
        "",
        "[settings]",
        *([f"encoding = {toml_text(encoding)}"] if encoding else []),
        *_guessed_settings(result),
        *_comment(_("The codes of the library and of the item type, as they are in Koha:")),
        '# branch = "CENTRAL"',
        '# item_type = "LIB"',
        *_comment(_("Copies in standard 852 instead of Koha's 952:")),
        '# items = "852"',
        *_choices(result),
        "",
        *_comment(_("What a field or a subfield can be:")),
        *(f"#   {toml_text(role):24} {role_name(role)}" for role in COMMON_ROLES),
        f"#   {toml_text('marc 590 $a'):24} " + _("any MARC field and subfield"),
        f"#   {toml_text('keep'):24} " + _("kept as it is in 887, which Koha's MARC view shows"),
        f"#   {toml_text('withhold'):24} " + _("do not publish"),
        *_comment(_("“all” is the whole field, “text” is text with no subfield, and a letter is that subfield.")),
        *_fields(result),
        *_codes(result),
        *_koha_codes(result),
        "",
        "[checks]",
        *_comment(_("A finding can be made an error, a warning or a notice, or be turned off:")),
        '# A5 = "off"',
    ]
    return "\n".join(lines) + "\n"


def _fields(result: Result) -> Iterator[str]:
    guessed, unknown = result.interpretation.table.get("fields", {}), result.tally.unknown
    rows = {(row.tag, row.subfield): row for row in result.fields}
    tags = sorted({*map(int, guessed), *(tag for tag, _code in unknown)})
    if not tags:
        yield ""
        yield from _comment(_("Every field of this catalogue is already known. To change one, write it like this:"))
        yield from ("# [fields.48]", '# all = "series"')
    for tag in tags:
        rule = guessed.get(str(tag), {})
        name = next((row.name.partition(": ")[0] for (found, _code), row in rows.items() if found == str(tag)), "")
        yield ""
        yield f"[fields.{tag}]" + (f"  # {printable(' '.join(name.split()))}" if name and "name" not in rule else "")
        for key, value in rule.items():
            if row := rows.get((str(tag), "" if key == "text" else key)):
                yield from _explained(row)
            yield f"{toml_key(key)} = {toml_value(value)}"
        for code, found in sorted((code, found) for (other, code), found in unknown.items() if other == tag):
            what = _("Unmapped field") if code == ANY_CODE else _("Unmapped subfield")
            examples = " | ".join(example[:90] for example in found.examples)
            yield from _comment(
                _("{what}, {count} in all. For example: {examples}", what=what, count=found.count, examples=examples)
            )
            yield f'# {profile_key(code)} = "{_role_named(name) if code == ANY_CODE else found.role}"'
    for level, listed in result.interpretation.table.get("levels", {}).items():
        yield from ("", "[levels]", f"{level} = {toml_value(listed)}")


def _explained(row: FieldRow) -> Iterator[str]:
    examples = "…" if row.role == WITHHOLD else " | ".join(example[:90] for example in row.examples)
    yield from _comment(_("{count} in all. For example: {examples}", count=row.times, examples=examples))
    yield from _comment(f"{row.where}: {row.certainty}" + (f" ({row.reason})" if row.reason else ""))


def _role_named(name: str) -> str:
    """The role that a field's name suggests."""
    return next((role for role in roles_named(name) if role in roles()), "note")


def _guessed_settings(result: Result) -> Iterator[str]:
    if result.interpretation.guesses:
        yield from _comment(_("The fields below were guessed. Once you have gone through them, change false to true:"))
        yield "reviewed = false"
    yield from (
        f"{name} = {toml_value(value)}" for name, value in result.interpretation.table.get("settings", {}).items()
    )


def _choices(result: Result) -> Iterator[str]:
    for proposal in proposals(result):
        if not proposal.is_accepted:
            yield from _comment(f"{proposal.title}. {proposal.detail}")
            yield f"# {proposal.line}"


def _koha_codes(result: Result) -> Iterator[str]:
    for listed in before_import(result):
        yield from ("", f"[codes.{listed.kind}]")
        yield from _comment(_("Each of your codes, and the one that Koha has for it in {place}:", place=listed.place))
        for code in listed.codes[:200]:
            meant = toml_text(printable(code.suggestion or code.code))
            yield from (f"# {toml_text(printable(own))} = {meant}" for own in code.own)


def _codes(result: Result) -> Iterator[str]:
    for check, table in _CODE_CHECKS.items():
        values = dict.fromkeys(
            finding.value for finding in result.log.findings(check, 5000) if 0 < len(finding.value) < 30
        )
        yield ""
        yield f"[codes.{table}]"
        yield from _comment(_("Your code, and the MARC code that it stands for:"))
        for value in list(values)[:30] or ["XX"]:
            yield f"# {toml_text(printable(value))} = " + ('"ag"' if table == "country" else '"spa"')
