"""Joining on the page: several catalogues, the duplicates of one, and only what Koha lacks."""

import io
import re
import tomllib
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.isis2marc.union.conftest import Koha
from tests.isis2marc.web.browsing import downloaded, drop, drop_folder, follow, go_to, press
from tests.isis2marc.web.requesting import User, form_with, text_of
from tests.support import make_database, read_marc

RIVERS = "24 ^tLos ríos del llano|100 ^aPaz^nAna|43 ^lRosario^eRoss|45 1971|50 ^a214 p."
SALT = "24 ^tLa ruta de la sal|100 ^aSoto^nLuis|43 ^lSalta^eCumbre|45 1980|50 ^a96 p."
SALT_REPRINTED = SALT.replace("1980", "1984")
WIND = "24 ^tViento del oeste|100 ^aRey^nEva|43 ^lLima^eSur|45 1990|50 ^a140 p."
SHELVES = {
    "mar": (f"{RIVERS}|70 ^i10", f"{SALT_REPRINTED}|70 ^i21", f"{WIND}|70 ^i22"),
    "sol": (f"{SALT}|70 ^i11", f"{RIVERS}|70 ^i10|70 ^i12"),
}


def database(name, *records):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    return make_database(*(f"5 M|40 ES|{record}" for record in records), name=name)


def network(layout="net/{}/libri.mst"):
    for name, records in SHELVES.items():
        database(layout.format(name), *records)
    return {path.as_posix(): path for path in sorted(Path("net").rglob("*.*"))}


def join(user, files):
    user.drop_as(files)
    marked = re.findall(r'name="database" value="(\d+)" checked', user.see("/choose"))
    return user.send("/catalogues", database=marked, **user.state())


def answer(user, word):
    return user.send("/pairs", **form_with(user.see("/pairs"), "Yes, join them"), answer=word)


def download(user, name="page.mrc"):
    Path(name).write_bytes(user.client.get("/file?kind=" + Path(name).suffix).data)
    return Path(name)


def copies(path):
    return sorted(sorted((item["a"], item.get("p", "")) for item in one.get_fields("952")) for one in read_marc(path))


@pytest.fixture
def joined(user):
    join(user, network())
    user.send("/join", **{"branch-0": "MAR", "branch-1": "SOL"})
    return user


@pytest.fixture
def duplicated(user):
    user.drop_database(database("libri.mst", *SHELVES["sol"], f"{RIVERS}|70 ^i13", f"{SALT_REPRINTED}|70 ^i14"))
    user.send("/koha", branch="SOL")
    return user


@pytest.mark.parametrize("layout", ["net/{}/libri.mst", "net/{}.mst"])
def test_the_download_is_what_merge_writes_with_the_saved_profiles(user, cli, layout):
    join(user, network(layout))
    assert "Barcode prefix" in user.see("/join")
    user.send("/join", **{"branch-0": "MAR", "branch-1": "SOL", "barcode_prefix-1": "S"})
    answer(user, "yes")
    assert copies(download(user)) == [
        [("MAR", "10"), ("SOL", "S10"), ("SOL", "S12")],
        [("MAR", "21"), ("SOL", "S11")],
        [("MAR", "22")],
    ]
    assert user.session.has_unsaved
    zipfile.ZipFile(io.BytesIO(user.client.get("/profiles").data)).extractall("net")
    assert not user.session.has_unsaved
    for suffix in (".mrc", ".xml", ".csv"):
        assert cli("merge", "net", "-o", f"all{suffix}").status == 0
        assert download(user, f"page{suffix}").read_bytes() == Path(f"all{suffix}").read_bytes()
    assert user.client.get("/file?kind=trial").data == Path("all.mrc").read_bytes()
    assert "Merge report" in user.client.get("/file?kind=.html").text
    assert user.client.get("/file?kind=.mrc&to=unimarc").status_code == 400


@pytest.mark.parametrize("is_joined_first", [True, False])
def test_choices_and_answers_hold_another_day(joined, tmp_path, is_joined_first):
    answer(joined, "no")
    Path("profiles.zip").write_bytes(joined.client.get("/profiles").data)
    later = User(tmp_path / "later")
    files = {path.as_posix(): path for path in Path("net").rglob("*.*")}
    join(later, files if is_joined_first else files | {"profiles.zip": "profiles.zip"})
    if is_joined_first:
        assert later.add("profiles.zip") == "join"
    assert "No doubtful pair is left" in later.see("/pairs")
    assert not re.search('id="question"|not in use', later.see("/join"))
    assert download(later, "later.mrc").read_bytes() == download(joined).read_bytes()
    later.close()


def test_a_pair_is_two_cards_and_an_answer_counts_once_and_can_be_undone(joined):
    page = joined.see("/pairs")
    assert (page.count('class="ficha"'), "1984" in page, "1980" in page) == (2, True, True)
    form = form_with(page, "Yes, join them")
    assert [joined.send("/pairs", **form, answer=word).status_code for word in ("yes", "yes", "no")] == [303, 303, 400]
    assert len(read_marc(download(joined))) == 3
    page = joined.see("/pairs")
    assert "La ruta de la sal / La ruta de la sal The same edition" in text_of(page)
    joined.send("/pairs", **form_with(page, "Undo"), answer="undo")
    assert (len(read_marc(download(joined))), "pairs" in joined.profile()) == (4, False)
    assert "Pairs that you skipped, which stay as two records: 1" in joined.see("/pairs?skipped=1")


def test_a_record_that_was_joined_can_be_kept_apart(joined):
    joined.send("/pairs", **form_with(joined.see("/joined"), "Keep it apart"), answer="no")
    assert len(read_marc(download(joined))) == 5


def test_a_bad_code_stays_in_its_box_and_costs_no_other(joined):
    joined.send("/join", **{"branch-0": "Mar del Plata", "branch-1": "LUNA", "barcode_prefix-1": "a b"})
    page = joined.client.get("/join").text
    assert all(
        text in page for text in ('value="Mar del Plata"', "cannot be a Koha code", "cannot be a barcode prefix")
    )
    assert {library for record in copies(download(joined)) for library, _ in record} == {"MAR", "LUNA"}


def test_each_catalogue_keeps_its_own_choices_and_they_can_be_parted(joined):
    joined.send("/join", open=1)
    assert "This step shows only net/sol/libri.mst" in joined.see("/found")
    joined.retype("/correct?mfn=1", "La ruta de la sal", "El camino del azúcar")
    assert ("azúcar" in joined.marc(), "Viento" in joined.marc()) == (True, True)
    joined.send("/catalogues", apart=1)
    assert copies(download(joined)) == [[("SOL", "10"), ("SOL", "12")], [("SOL", "11")]]


def test_a_copy_of_a_catalogue_is_not_marked_for_joining(user):
    files = network()
    user.drop_as(files | {name.replace("sol", "disco"): path for name, path in files.items()})
    page = user.see("/choose")
    assert (page.count(" checked>"), page.count("may be a copy of another")) == (2, 1)
    assert "at least two" in user.send("/catalogues", database=0).text


def test_duplicates_are_joined_only_once_accepted_and_that_is_saved(duplicated, cli):
    user = duplicated
    assert "Look for duplicates" in user.see("/findings")
    form = form_with(user.see("/join"), "Join the duplicates")
    assert len(read_marc(download(user))) == 4
    user.send("/duplicates", **form, accept=1)
    answer(user, "yes")
    cli("merge", "libri.mst", "--profile", user.save(), "-o", "one.mrc")
    assert (download(user).read_bytes(), len(read_marc("one.mrc"))) == (Path("one.mrc").read_bytes(), 2)
    assert tomllib.loads(user.client.get("/kept").text).keys() >= {"pairs", "catalogue"}
    user.drop_database(Path("libri.mst"), "perfil.toml")
    assert download(user).read_bytes() == Path("one.mrc").read_bytes()
    user.send("/duplicates", **form_with(user.see("/findings"), "Do not join"), apart=1)
    assert len(read_marc(download(user))) == 4


def test_only_what_koha_lacks_and_then_the_proof(user, cli):
    network()
    koha = Koha()
    cli("convert", "net/sol/libri.mst", "--branch", "SOL", "-o", "sol.mrc")
    koha.load("sol.mrc")
    user.drop_database(Path("net/mar/libri.mst"))
    user.send("/koha", branch="MAR")
    assert "Drop one file" in user.drop("sol.mrc", to="/lacking")
    # Dropped anywhere else, an export is for the proof, until the user says otherwise.
    assert user.add("koha.mrc") == "verify"
    assert "999" not in user.marc()
    user.send("/lacking", **form_with(user.see("/verify"), "Get only what"), compared=1)
    page = text_of(user.see("/download"))
    assert all(text in page for text in ("not in koha.mrc", "KohaBiblio (999$c)", "must count 1 records"))
    cli("merge", "net/mar/libri.mst", "--profile", user.save(), "--into", "koha.mrc", "-o", "new.mrc")
    assert download(user).read_bytes() == Path("new.mrc").read_bytes()
    assert user.add(koha.load("page.mrc")) == "verify"
    assert '<section class="card good">' in user.see("/verify")
    assert user.drop("koha.mrc", to="/lacking") == "join"
    assert "There is nothing to import" in user.see("/download")
    user.send("/lacking", whole=1)
    assert len(read_marc(download(user))) == 3


def test_an_export_that_is_cut_short_is_told_and_can_be_put_away(duplicated):
    Path("cut.mrc").write_bytes(Path(Koha().load(download(duplicated))).read_bytes()[:-40])
    duplicated.drop("cut.mrc", to="/lacking")
    assert re.search(r">cut\.mrc is damaged", duplicated.client.get("/download", follow_redirects=True).text)
    assert duplicated.client.get("/file?kind=.mrc").status_code == 400
    duplicated.send("/lacking", **form_with(duplicated.see("/lacking"), "Go back"), whole=1)
    assert len(read_marc(download(duplicated))) == 4


def test_its_pages_are_in_spanish(joined):
    joined.see("/join")
    joined.client.get("/?lang=es")
    for address in ("/choose", "/join", "/pairs", "/joined", "/lacking", "/findings", "/download"):
        assert not re.search(r"\b(the|and|of|with)\b", text_of(joined.see(address))), address


def test_in_a_browser(page, cli):
    network()
    cli("convert", database("old.mst", f"{WIND}|70 ^i90"), "--branch", "SUR", "-o", "old.mrc")
    drop_folder(page, "net")
    press(page, "Join the marked")
    page.get_by_label("Library code: mar").fill("MAR")
    page.get_by_label("Library code: sol").fill("SOL")
    page.get_by_label("Barcode prefix: sol").fill("S")
    press(page, "Apply")
    expect(follow(page, "Go through the doubtful").locator(".ficha")).to_have_count(2)
    expect(press(page, "Yes, join them")).to_contain_text("No doubtful pair is left")
    kept = page.evaluate("Object.values(localStorage).map(one => JSON.parse(one).text)")
    assert [tomllib.loads(text).keys() >= {"pairs", "settings"} for text in kept] == [True, True]
    go_to(page, "Download")
    follow(page, "Get only what Koha lacks")
    drop(page, Koha().load("old.mrc"))
    expect(go_to(page, "Download").locator("#import-options")).to_contain_text("KohaBiblio")
    zipfile.ZipFile(downloaded(page, "profiles.zip")).extractall("net")
    cli("merge", "net", "--into", "koha.mrc", "-o", "new.mrc")
    assert downloaded(page, "Download MARC").read_bytes() == Path("new.mrc").read_bytes()
