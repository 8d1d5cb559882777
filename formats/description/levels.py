"""Whether a record describes a book, an article, a collection or a serial."""

from __future__ import annotations

from formats.data.tables import code_key
from formats.profiles.model import Profile
from isis.record import Record


def level_of(record: Record, profile: Profile) -> str:
    """The level that the record states, unless it lacks that level's title and has another's."""
    level_tags, level = profile.tags.get("level", ()), ""
    for tag, text in record.fields:
        if tag in level_tags:
            level = profile.codes["level"].get(code_key(text), "")
            break
    if profile.level_patterns and (shown := _by_patterns(record, profile)):
        return shown
    if profile.level_tags:
        return _by_titles(record, profile, level)
    return level if level and "level-inferred" not in profile.settings.no_inference else profile.settings.level


def _by_patterns(record: Record, profile: Profile) -> str:
    for name, patterns in profile.level_patterns.items():
        if all(any(pattern.search(field.text) for field in record.get_all(tag)) for tag, pattern in patterns.items()):
            return name
    return ""


def _by_titles(record: Record, profile: Profile, level: str) -> str:
    present = {tag for tag, _ in record.fields}
    if not present.isdisjoint(profile.level_tags.get(level, ())):
        return level
    titled = (name for name, tags in profile.level_tags.items() if not present.isdisjoint(tags))
    found = next(titled, "monograph")
    # An untitled book or article that names its series or journal is not that serial.
    return level if level and found == "serial" else found


def level_in_leader(letter: str) -> str:
    return {"a": "analytic", "b": "analytic", "c": "collection", "s": "serial"}.get(letter, "monograph")
