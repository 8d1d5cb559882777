"""The findings that only a whole run can give: of unknown fields, unused rules and copies not understood."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from formats.guessing.choosing import Interpretation, labels
from formats.guessing.columns import label
from formats.guessing.profile_roles import is_own
from formats.profiles.model import ANY_CODE, NOT_CODES
from formats.profiles.roles import KEEP
from formats.profiles.spelling import profile_key
from isis.messages import Finding
from isis2marc.migration.tally import Tally

_MUCH = 0.2


def run_findings(tally: Tally, interpretation: Interpretation) -> Iterator[Finding]:
    yield from _unknown_fields(tally)
    yield from _unused_rules(tally, interpretation)
    yield from _of_the_audit(tally, interpretation)
    placed = [key for key, found in tally.unknown.items() if key[1] != ANY_CODE and _is_shown(found.role)]
    # That a field's bare text is its main part is no guess.
    if lettered := [key for key in placed if key[1]]:
        yield Finding("subfields-guessed", tag=labels(lettered))
    kept = Counter(
        {(tag, "" if code == ANY_CODE else code): found.count for (tag, code), found in tally.unknown.items()}
    )
    kept = Counter({key: count for key, count in kept.items() if key not in placed})
    if tally.written and kept.total() > _MUCH * tally.values:
        share = round(100 * kept.total() / tally.values)
        yield Finding("much-kept", tag=labels([key for key, _ in kept.most_common(12)]), details={"share": share})


def _of_the_audit(tally: Tally, interpretation: Interpretation) -> Iterator[Finding]:
    """A field that the library's own profile speaks of has been looked at already, unless no copy has a number."""
    census = tally.audit.census
    decided = {label(key) for key in census.unused if is_own(interpretation.profile, key) and census.inventory}
    found = [one for one in tally.audit.findings() if one.code != "inventory-unused" or one.tag not in decided]
    yield from found
    named = {finding.tag for finding in found}
    if (unnamed := [key for key in interpretation.like_copies if label(key) not in named]) and not tally.copies:
        yield Finding("copies-not-understood", tag=labels(unnamed))


def _is_shown(role: str) -> bool:
    return role != KEEP and not role.endswith("staff-note")


def _unknown_fields(tally: Tally) -> Iterator[Finding]:
    """Each unlisted tag or subfield is reported once, with its count and the line that would map it."""
    for (tag, code), unknown in sorted(tally.unknown.items()):
        line = f'[fields.{tag}] {profile_key(code)} = "{unknown.role}"'
        kind = "unknown-tag" if code == ANY_CODE else "unknown-subfield"
        yield Finding(kind, unknown.first_mfn, str(tag), unknown.examples[0], {"count": unknown.count, "line": line})


def _unused_rules(tally: Tally, interpretation: Interpretation) -> Iterator[Finding]:
    met = {(tag.lstrip("0"), code.lower()) for tag, code, *_ in tally.ledger}
    tags = {tag for tag, _ in met}
    for tag, rule in interpretation.profile.own.get("fields", {}).items() if tally.read else ():
        for key in (key for key in rule if key not in NOT_CODES):
            if not (tag in tags if key == "all" else (tag, "" if key == "text" else key.lower()) in met):
                yield Finding("rule-unused", tag=tag, value=f"[fields.{tag}] {key}")
