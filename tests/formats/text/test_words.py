import re
import tomllib

import pytest

from formats.data import tables
from formats.text import words

FILES = sorted((tables.DATA / "words").glob("*.toml"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_language_has_only_what_spanish_explains(path):
    own, spanish = tomllib.loads(path.read_text("utf-8")), tables.load("words/spa")
    assert path.stem in tables.languages().values()
    for section in own.keys() - {"articles", "roles", "frequencies"}:
        assert own[section].keys() <= spanish[section].keys()
    for section in ("patterns", "like", "status", "illustration-codes"):
        for text in own.get(section, {}).values():
            assert not re.compile(text).fullmatch("")


def test_a_phrase_is_in_the_cataloguing_language_or_else_in_spanish():
    assert [words.phrase("untitled", code) for code in ("por", "eng", "hun")] == [
        "[Sem título]",
        "[Untitled]",
        "[Sin título]",
    ]


@pytest.mark.parametrize("section", ["patterns", "like", "status", "illustration-codes", "translation"])
def test_a_joined_pattern_is_its_languages_own_but_captures_nothing(section):
    for name, joined in words.expressions(section).items():
        written = "|".join(f"({table[name]})" for table in words.section(section).values() if name in table)
        assert re.compile(joined).groups == 0
        assert joined.replace("(?:", "(") == written.replace("(?:", "(")
        assert joined.count("(?:") - written.count("(?:") == re.compile(written).groups
