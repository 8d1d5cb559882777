"""Choices belong to one catalogue."""

import re
import shutil
from pathlib import Path

import pytest

from tests.isis2marc.web.browsing import BOOK, NUMBERED
from tests.isis2marc.web.requesting import form_with
from tests.support import FIXTURES, LIBRI, make_database, shared

XRF = LIBRI.with_suffix(".xrf")


def other_libri(name="other.mst"):
    path = make_database(*[NUMBERED.format("Cuentos de la selva", number) for number in range(1, 13)], name=name)
    return path, path.with_suffix(".xrf")


def saved_with(user, branch, name="perfil.toml"):
    user.send("/koha", branch=branch)
    return user.save(name)


def branch_of(user):
    return user.profile()["settings"].get("branch")


@pytest.mark.parametrize("is_named", [True, False])
def test_a_catalogue_that_is_added_does_not_take_the_profile_of_another(user, is_named):
    fiuba, unt = (list(shared(f"catalogues/{name}-books").glob("bibun.*")) for name in ("fiuba", "unt"))
    user.drop(*unt)
    alone = user.marc()
    user.drop(*fiuba)
    profile = saved_with(user, "FIUBA")
    if not is_named:
        profile.write_text(profile.read_text().partition("[catalogue]")[0])
    user.drop(*fiuba, profile)
    assert branch_of(user) == "FIUBA"
    assert user.add(*unt, folder="unt/") == "choose"
    user.choose("unt/")
    assert (user.marc(), alone.count("=LDR"), 'id="question"' in user.see("/found")) == (alone, 230, False)


def test_each_catalogue_keeps_its_own_choices(user):
    user.drop(LIBRI, XRF, *other_libri())
    for name, branch in (("libri", "UNO"), ("other", "DOS")):
        user.choose(name)
        assert branch_of(user) is None
        user.send("/koha", branch=branch)
    user.choose("libri")
    assert "has choices that are not saved" in user.see("/choose")
    assert (branch_of(user), "DOS" in user.marc()) == ("UNO", False)


def test_a_format_that_was_changed_comes_back(user):
    user.drop_database(LIBRI)
    user.send("/found", format="guess")
    profile, before = saved_with(user, "MINE"), user.marc()
    user.drop_database(LIBRI, profile)
    assert (user.marc(), user.profile()["extends"]) == (before, "guess")


@pytest.mark.parametrize("with_catalogue", [True, False])
@pytest.mark.parametrize(("dates", "used"), [((), "NEW"), ((1000, 9000), "NEW"), ((9000, 1000), "OLD")])
def test_of_two_profiles_the_newer_is_used(user, with_catalogue, dates, used):
    user.drop_database(LIBRI)
    both = saved_with(user, "OLD"), saved_with(user, "NEW", "perfil (1).toml")
    user.drop_database(LIBRI)  # with no choices, over which a profile would be a question
    user.drop(*both, *((LIBRI, XRF) if with_catalogue else ()), dates=dates)
    told = re.findall(r"The choices in (.*?) are in use|>([^>]*?) was not used", user.see("/found"))
    newer, older = (path.name for path in (both if used == "OLD" else both[::-1]))
    assert (branch_of(user), told) == (used, [(newer, ""), ("", older)])


def test_a_profile_and_an_xrf_wait_through_a_wrong_file(user):
    Path("mine.toml").write_text('extends = "libri"\n[settings]\nbranch = "MINE"\n')
    Path("carta.doc").write_text("Estimada")
    user.drop("mine.toml")
    user.drop(XRF)
    assert user.drop("carta.doc") not in ("found", "choose")
    user.drop(LIBRI)
    assert (branch_of(user), "is missing" in user.see("/found")) == ("MINE", False)


@pytest.mark.parametrize(("button", "expected"), [("use", "bibun"), ("leave", "libri")])
def test_a_profile_of_another_format_is_a_question(user, button, expected):
    Path("theirs.toml").write_text('extends = "bibun"\n')
    user.drop_database(LIBRI)
    user.add("theirs.toml")
    form = form_with(user.see("/found"), "are for the format BIBUN")
    assert user.profile()["extends"] == "libri"
    user.send("/answer", **form, **{button: "1"})
    assert (user.profile()["extends"], 'id="question"' in user.see("/found")) == (expected, False)


def test_a_profile_of_another_catalogue_of_that_format_is_a_question(user):
    user.drop_database(LIBRI)
    user.drop(*other_libri("libri.mst"), saved_with(user, "MINE"))
    assert ("made for another catalogue" in user.see("/found"), branch_of(user)) == (True, None)


@pytest.mark.parametrize("path", ["first-release/page.toml", "named-catalogue.toml"])
def test_stored_profiles_give_on_the_page_what_they_give_the_command(user, cli, path):
    user.drop_database(LIBRI, FIXTURES / path)
    assert "are in use" in user.see("/found")
    cli("convert", LIBRI, "-o", "cli.mrc", "--profile", FIXTURES / path)
    assert user.client.get("/file").data == Path("cli.mrc").read_bytes()
    assert "no longer apply" not in user.see("/found")


def test_a_request_from_a_page_that_was_left_behind_is_refused(user):
    user.drop_database(LIBRI)
    stale = user.state()
    user.send("/koha", branch="UNO", **stale)
    assert "Something has changed" in user.send("/koha", branch="DOS", **stale).text
    stale = user.state()
    user.drop(*other_libri())
    assert "Another catalogue" in user.send("/koha", branch="DOS", **stale).text
    assert user.client.get("/file", query_string=stale).status_code == 400
    assert branch_of(user) is None


@pytest.mark.parametrize("is_open", [True, False])
def test_an_xrf_joins_the_database_that_lacks_it(user, is_open):
    other, its_xrf = other_libri()
    user.drop_as({"a/libri.mst": other, "a/libri.xrf": its_xrf, "b/libri.mst": LIBRI})
    if is_open:
        user.choose("a/")
    user.add(XRF)
    for name, records in (("a/", 12), ("b/", 50)):
        user.choose(name)
        assert (user.marc().count("=LDR"), "damaged or incomplete" in user.see("/found")) == (records, False)
    Path("third").mkdir()
    third = make_database(BOOK.format("Tres"), name="third/libri.mst").with_suffix(".xrf")
    state = user.state()
    assert ("has its .xrf already" in user.add(third), user.state()) == (True, state)


def test_a_backup_with_a_later_date_is_not_recommended(user):
    books = [NUMBERED.format("Libro", number) for number in range(1, 31)]
    live, old = make_database(*books, name="live.mst"), make_database(*books[:24], name="old.mst")
    for folder in ("respaldo", "2019"):
        files = {"datos/libri.mst": live, "datos/libri.xrf": "live.xrf"}
        files |= {f"{folder}/libri.mst": old, f"{folder}/libri.xrf": "old.xrf"}
        user.drop_as(files, dates=[10**9, 10**9, 1.5 * 10**9, 1.5 * 10**9])
        first, second = user.see("/choose").split('action="choose"')[1:]
        assert ("datos/" in first, "recommended" in first, "seems a backup" in second) == (True, True, True)


def test_a_sound_export_can_stand_in_for_a_broken_database(user, cli):
    cli("mx", LIBRI, "iso=libri.iso", "-all", "now")
    shutil.copy(XRF, ".")
    for content, first in ((LIBRI.read_bytes(), "libri.mst"), (b"\xff" * 4096, "libri.iso")):
        Path("libri.mst").write_bytes(content)
        user.drop("libri.mst", "libri.xrf", "libri.iso")
        assert first in user.see("/choose").split('action="choose"')[1]
        user.choose("libri.iso")
        assert user.marc().count("=LDR") == 50


def test_a_profile_is_not_spoilt_by_a_format_that_is_named_for_its_database(user):
    readers = shared("strangers/misfits/readers.id")
    user.drop(readers)
    user.send("/choose", database=0, format="libri")
    user.drop(readers, saved_with(user, "MINE"))
    user.send("/choose", database=0, format="guess")
    user.send("/answer", **form_with(user.see("/found"), "suit this catalogue"), use="1")
    assert (user.profile()["extends"], branch_of(user)) == ("libri", "MINE")


def test_the_browser_is_given_nothing_of_a_database_of_members(user):
    user.drop(shared("strangers/misfits/readers.id"))
    user.send("/choose", database=0, format="libri")
    user.send("/correct", mfn=1, action="record")
    assert ("corrections" in user.profile(), user.client.get("/kept").text) == (True, "")
