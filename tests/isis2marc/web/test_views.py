"""What the views decide, asked as a program would ask."""

import html
import io
import mimetypes
import re
from pathlib import Path

import pytest

from isis2marc.web import migration
from tests.isis2marc.web.browsing import BOOK
from tests.isis2marc.web.requesting import SCRIPT
from tests.support import LIBRI, make_database, shared


def test_the_routes_of_the_first_release_answer_as_they_did(user, cli):
    client = user.client
    assert client.post("/upload", data={"sample": "1"}).location == "found"
    assert user.drop_database(LIBRI) == "found"
    assert client.post("/choose", data={"database": "0", "format": "libri"}).location == "found"
    assert client.post("/found", data={"encoding": "cp850"}).location == "found"
    assert "La Celestina" in user.see("/preview?q=celestína").partition('id="record"')[2]
    assert "MFN 7<" in user.see("/preview?q=7").partition('id="record"')[2]
    assert "Cien años" in user.see("/preview?cause=bad-isbn")
    name = re.search(r'for="(role-\d+)"(?:(?!</label>).)*Field 48', user.see("/settle"), re.DOTALL)[1]
    form = {"mfn": "6", "branch": "CENTRAL", "item_type": "LIB", name: "series"}
    assert "490" in client.post("/settle", data=form, headers=SCRIPT).text
    assert client.post("/settle", data=form).location == "download"
    while not (state := client.get("/progress?kind=.xml").json)["done"]:
        assert 0 <= state["percent"] <= 100
    Path("p.toml").write_bytes(client.get("/file?kind=.toml").data)
    for suffix in (".mrc", ".mrk", ".xml"):
        cli("convert", LIBRI, "-o", "cli" + suffix, "--profile", "p.toml")
        assert client.get(f"/file?kind={suffix}").data == Path("cli" + suffix).read_bytes()
    assert b"CENTRAL" in client.get("/file").data
    assert "Migration report" in user.see("/file?kind=.html")


def test_no_media_type_is_taken_from_the_system(user, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    user.drop_database(LIBRI)
    types = [user.client.get(path).mimetype for path in ("/static/page.js", "/style.css", "/file?kind=.xml")]
    assert types == ["text/javascript", "text/css", "application/octet-stream"]


@pytest.mark.parametrize(
    ("query", "titles"),
    [
        ("CELESTÍNA rojas", ["La Celestina"]),
        ("camus", ["L'étranger"]),
        ("102", ["La Celestina"]),
        ("950-13-7104-2", ["La Celestina"]),
        ("2", ["De la tierra a la luna"]),
        ("%' OR 1 nada", []),
    ],
)
def test_search(user, query, titles):
    user.drop_database(LIBRI)
    listed = (
        user.client.get("/preview", query_string={"find": query}).text.partition("matches")[2].partition("</ul>")[0]
    )
    assert re.findall("<strong>(.*?)</strong>", html.unescape(listed))[:1] == titles


def test_the_list_has_the_whole_catalogue(user):
    user.drop_database(LIBRI)
    mfns = [mfn for page in (1, 2, 3) for mfn in re.findall(r'id="entry-(\d+)', user.see(f"/preview?page={page}"))]
    assert mfns == [str(mfn) for mfn in range(1, 51)]


def test_accents_are_sampled_all_through_and_a_mixed_base_says_so(user):
    user.drop(shared("strangers/misfits/dos-then-windows.id"))
    accents = user.see("/found").partition('id="accents"')[2].partition("<details")[0]
    mfns = [int(mfn) for mfn in re.findall(r"MFN\s(\d+)", accents)]
    assert (mfns[0] < 8, mfns[-1] > 42, "mixed" in accents) == (True, True, True)


def test_only_what_was_retyped_changes_and_second_thoughts_leave_no_trace(user):
    user.drop_database(make_database([(24, "^tUno ^rde\tA"), (43, "^lLima^eSur"), (70, "^i1"), (100, "^aPaz^nAna")]))
    field = {"mfn": 1, "action": "replace", "place": 0, "tag": 24}
    boxes = re.findall(r'id="box-1-1-\d+" name="text" type="text" value="(.*?)"', user.see("/correct?mfn=1"))
    for title in ("Dos", "Tres"):
        user.send("/correct", **field, text=[title, *boxes[1:]])
    made = {"field": 24, "old": "^tUno ^rde\tA", "new": "^tTres^rde\tA", "record": "4d713f15-48fb"}
    assert user.profile()["corrections"] == {"1": [made]}
    assert "changed since" in user.send("/correct", **field | {"tag": 43}, text=boxes).text
    user.send("/correct", mfn=1, action="undo", place=0)
    assert "corrections" not in user.profile()


def test_a_missing_field_is_added_from_its_finding(user):
    user.drop_database(LIBRI)
    address = re.search(r'href="(correct\?mfn=17[^"]*)"', user.see("/findings?cause=E6"))[1]
    boxes = re.findall(r'id="new-\d+"', user.see("/" + address))
    user.send("/correct", mfn=17, action="add", tag=45, text=["1926", *[""] * (len(boxes) - 1)])
    assert ("$c1926" in user.marc(), 'id="E6"' in user.see("/findings")) == (True, False)


def test_a_large_catalogue_is_converted_again_only_when_asked(user, monkeypatch):
    monkeypatch.setattr(migration, "_QUICK", 0)
    user.drop_database(LIBRI)
    user.see("/found")
    user.send("/correct", mfn=9, action="record")
    assert all(words in user.see("/findings") for words in ("before your latest changes", "Invalid ISBN"))
    assert "Cien años de soledad" not in user.marc()
    assert not any(words in user.see("/findings?again=1") for words in ("before your latest changes", "Invalid ISBN"))


def test_a_form_is_chosen_among_heading_variants(user):
    subjects = ["Perú", "Perú", "PERU", "Cuba", "CUBA", "CUBA"]
    user.drop_database(make_database(*[BOOK.format("Uno") + f"|65 ^d<{subject}>" for subject in subjects]))
    assert 'value="PERU"' in user.see("/variants?kind=subject")
    user.send("/variants", kind="subject", **{"use-1": "Cuba"})
    assert sorted(set(re.findall(r"=65. .*?\$a(\w+)", user.marc()))) == ["Cuba", "PERU", "Perú"]
    user.send("/variants", kind="subject", commonest="1")
    assert sorted(set(re.findall(r"=65. .*?\$a(\w+)", user.marc()))) == ["Cuba", "Perú"]
    user.send("/variants", kind="subject", undo="CUBA")
    assert 'name="use-1" value="CUBA"' in user.see("/variants?kind=subject")


def test_a_copies_base_can_be_added_to_its_catalogue(user):
    root = shared("strangers/real/abcd-marc-copies")

    def drop(folder, to):
        files = [(io.BytesIO(p.read_bytes()), p.relative_to(root).as_posix()) for p in (root / folder).rglob("*.*")]
        user.client.post(to, data={"files": files})
        return user.marc().count("=952")

    assert drop("marc", "/upload") < drop("copies", "/upload?add=1")


@pytest.mark.parametrize(
    "name", ["strangers/real/casera-made", "strangers/misfits/bent-subfields.id", "catalogues/unt-books"]
)
def test_confirming_the_guesses_keeps_the_marc_and_ends_the_call_to_review_them(user, name):
    source = shared(name)
    user.drop(*(source.iterdir() if source.is_dir() else [source]))
    assert ('action="confirm"' in user.see("/settle")) == ("guessed" in user.see("/found"))
    before = user.marc()
    user.send("/confirm")
    assert (user.marc(), "guessed" in user.see("/found")) == (before, False)
    assert 'action="confirm"' not in user.see("/settle")


def test_any_field_can_be_moved_even_one_that_the_format_knows(user):
    user.drop_database(LIBRI)
    name = re.search(r'for="(role-\d+)"(?:(?!</label>).)*Field 26', user.see("/settle"), re.DOTALL)[1]
    assert re.search(r"Series</dt><dd>Tragicomedia", user.send("/settle", mfn=1, **{name: "series"}).text)
    user.send("/settle", **{name: ""})
    assert "fields" not in user.profile()


def test_kohas_sample_types_are_suggested(user):
    user.drop(*shared("catalogues/fiuba-books").glob("*.???"))
    form = dict(re.findall(r'name="((?:item-type|suggested):[^"]*)" value="([^"]*)"', user.see("/koha")))
    first = next(iter(form))
    user.send("/koha", suggest="1", **form | {first: "MINE"})
    table = user.profile()["codes"]["item-type"]
    assert (table[first.partition(":")[2]], "BK" in table.values()) == ("MINE", True)


def test_a_base_of_members_is_named_and_not_chosen(user):
    assert user.drop(shared("strangers/misfits/readers.id")) == "choose"
    assert "a list of members" in user.see("/download")
    user.send("/choose", database=0, format="libri")
    assert "Do not import this file" in user.see("/download")


def test_a_finding_leads_to_its_field_in_a_marc_file_and_in_marc_kept_in_isis(user, cli):
    for name, tag in (("out.mrc", "020"), ("out.mst", "20")):
        cli("convert", LIBRI, "-o", name)
        user.drop(*Path().glob("out.mrc" if name == "out.mrc" else "out.[mx][sr][tf]"))
        form = user.see("/correct?mfn=1&field=020").partition('class="edit" open')[2].partition("</form>")[0]
        sent = dict(re.findall(r'type="hidden" name="(\w+)" value="(\w*)"', form))
        assert (sent["tag"], 'value="9501371042"' in form) == (tag, True)
        user.send("/correct", **sent, action="replace", text=["##", "9500372185"])
        assert "9501371042" not in user.marc()


def test_another_format_discards_what_was_confirmed_of_the_fields_but_not_the_codes(user):
    user.drop_database(LIBRI)
    user.send("/found", format="guess")
    user.send("/koha", branch="MINE")
    user.send("/confirm")
    assert "fields" in user.profile()
    user.send("/found", format="libri")
    saved = user.profile()
    assert saved.pop("catalogue")["name"] == "libri.mst"
    assert saved == {"format": 1, "extends": "libri", "settings": {"branch": "MINE"}}


def test_every_role_of_the_menu_can_be_chosen_and_is_shown_again(user):
    user.drop_database(LIBRI)
    name, menu = re.search(r'name="(role-\d+)"(.*?)</select>', user.see("/settle"), re.DOTALL).groups()
    roles = re.findall(r'<option value="([^"]+)"', menu)
    assert len(roles) > 40
    for role in roles:
        assert user.send("/settle", mfn=5, **{name: role}).status_code == 200, role
        if "." in role[:6]:
            assert f'<option value="{role}" selected>' in user.see("/settle")
