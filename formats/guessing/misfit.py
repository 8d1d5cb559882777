"""Whether a profile fits a database at all."""

from __future__ import annotations

from collections.abc import Sequence

from formats.description.describing import describe
from formats.description.links import parse_link
from formats.guessing.columns import Column
from formats.guessing.other_tables import is_address
from formats.guessing.profile_roles import as_weighed, profile_role
from formats.guessing.weighing import could_be
from formats.profiles.model import Profile
from formats.profiles.roles import KEEP
from isis.messages import Finding
from isis.record import Record

_TITLES = ("title", "foreign-title", "key-title", "main-title", "uniform-title")
# The roles whose content is plain enough to contradict.
_TESTABLE = frozenset({"title", "person", "date", "isbn", "language", "physical", "publisher", "publisher.place"})
_FEWEST_TO_CONTRADICT = 3


def misfit(
    profile: Profile, sample: Sequence[Record], columns: Sequence[Column], *, is_doubted: bool = False
) -> list[Finding]:
    """Why a profile does not fit, if it does not. ``is_doubted`` says that the records look like another format's."""
    details = {"format": profile.format_name}
    titled = [has for record in sample if (has := _has_any_title(record, profile)) is not None]
    if 2 * sum(titled) < len(titled):
        return [Finding("profile-finds-no-titles", tag=profile.tag_of("title.main"), details=details)]
    if profile.is_marc:
        return []
    roles = [
        (column, as_weighed(profile_role(profile, column.key) or KEEP)) for column in columns if column.coverage >= 0.3
    ]
    tested = [(column, role) for column, role in roles if role in _TESTABLE]
    contradicted = [(column, role) for column, role in tested if _contradicts(column, role)]
    if any(role == "title" for _, role in contradicted) or len(contradicted) >= (
        1 if is_doubted else max(2, len(tested) / 3)
    ):
        tags = ", ".join(dict.fromkeys(str(column.tag) for column, _ in contradicted))
        return [Finding("profile-contradicted", tag=tags, details=details)]
    return []


def _contradicts(column: Column, role: str) -> bool:
    if role == "title" and is_address(column) and column.share("phrase") < 0.2 and len(column.values) > 5:
        return True
    return len(column.values) >= _FEWEST_TO_CONTRADICT and not could_be(column, role)


def _has_any_title(record: Record, profile: Profile) -> bool | None:
    """None for a child, which has its mother's."""
    if profile.is_marc:
        return int(profile.dialect.title) in record
    work = describe(record, profile)
    if any(parse_link(piece.text) for piece in work.values("level")):
        return None
    return any(element in work.entries for element in _TITLES)
