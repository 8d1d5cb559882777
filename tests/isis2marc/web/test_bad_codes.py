import re
from pathlib import Path

import pytest

from formats.profiles.compiler import CODE_TABLES
from tests.support import LIBRI


@pytest.mark.parametrize("table", sorted(CODE_TABLES.keys() - {"language", "country"}))
def test_a_bad_code_in_a_profile_is_told_in_words(user, table):
    Path("profile.toml").write_text(f'extends = "libri"\n[codes.{table}]\nX = "Two\\nlines"')
    said = user.drop("profile.toml", LIBRI.with_suffix(".xrf"))
    assert f"codes.{table}.X" in said
    assert re.search(r"it must be [^][{}|+?]+$", said)
