"""A correction does what it says, once."""

import re
from pathlib import Path

import pytest

from tests.isis2marc.web.browsing import BOOK
from tests.isis2marc.web.requesting import form_with, hidden_in, text_of
from tests.support import LIBRI, make_database, shared


def books(*titles, **options):
    return make_database(*[BOOK.format(title).replace("^i1", f"^i{len(title)}") for title in titles], **options)


def titles(user):
    return re.findall(r"=245 .*?\$a([^$]*?)[ ./]*(?:\$|\r?\n)", user.marc())


def drop_real(user, name):
    root = shared(f"strangers/real/{name}")
    if user.drop_as({path.relative_to(root).as_posix(): path for path in root.rglob("*.*")}) == "choose":
        user.send("/choose", database=0)


def open_form(page):
    return page.partition('class="edit" open')[2].partition("</form>")[0]


@pytest.mark.parametrize(
    "form",
    [
        {"action": "remove", "place": 2, "tag": 70},
        {"action": "undo", "place": 0},
        {"action": "add", "tag": 48, "text": "Sol"},
        {"action": "copy", "inventory": "7"},
    ],
    ids=lambda form: form["action"],
)
def test_a_request_that_comes_twice_is_done_once(user, form):
    user.drop_database(make_database("24 ^tUno|100 ^aPaz^nAna|70 ^i7|70 ^i7|43 ^lLima^eSur|45 1990"))
    user.retype("/correct?mfn=1", "Uno", "Dos")
    user.retype("/correct?mfn=1", "1990", "1991")
    form, before = form | user.state() | {"mfn": 1}, user.profile()
    first, once = user.send("/correct", **form), user.profile()
    second = user.send("/correct", **form)
    assert (second.status_code, second.location) == (303, first.location)
    assert user.profile() == once != before


@pytest.mark.parametrize("is_released", [False, True])
def test_undoing_one_correction_leaves_the_others(user, is_released):
    user.drop_database(books("Uno", "Otro"))
    if is_released:
        made = '{field = 24, old = "^tUno", new = "^tDos"}, {field = 24, old = "^tDos", leave_out = "record"}'
        Path("old.toml").write_text(f'extends = "libri"\n[corrections]\n1 = [{made}]')
        user.add("old.toml")
    else:
        user.retype("/correct?mfn=1", "Uno", "Dos")
        user.send("/correct", mfn=1, action="record")
    user.send("/correct", mfn=1, action="undo", place=0)
    assert titles(user) == ["Otro"]
    user.send("/correct", mfn=1, action="undo", place=0)
    assert titles(user) == ["Uno", "Otro"]


def test_of_twin_copies_each_is_left_out_and_brought_back_by_itself(user):
    user.drop_database(make_database("1 1|5 m|24 ^tUno|77 5", "1 2|5 x1|77 5^vII", "1 3|5 x1|77 5^vIII"))
    user.send("/found", format="bibun")
    items = re.findall("=952.*", user.marc())
    for _ in range(2):
        user.send("/correct", mfn=1, action="copy", inventory="5", nth=1)
    user.send("/correct", mfn=1, action="undo", place=0)
    assert (len(items), user.profile()["corrections"]["1"][0]["nth"], user.marc().count("=952")) == (3, 2, 2)


def test_a_copy_stays_left_out_when_the_correction_of_its_number_is_undone(user):
    user.drop_database(books("Uno"))
    user.retype("/correct?mfn=1", "3", "88")
    user.send("/correct", mfn=1, action="copy", inventory="88")
    user.send("/correct", mfn=1, action="undo", place=0)
    assert ("=952" in user.marc(), "no longer apply" in user.see("/found")) == (False, False)


def test_the_same_copy_stays_left_out_when_its_twin_or_another_field_is_corrected(user):
    user.drop_database(make_database("24 ^tUno|100 ^aPaz^nAna|43 ^lLima^eSur|45 1990|70 ^i1990^e1|70 ^i1990^e2"))
    user.send("/correct", mfn=1, action="copy", inventory="1990", nth=2)
    user.retype("/correct?mfn=1", "1990", "1991")
    user.retype("/correct?mfn=1", "1990", "7")
    assert re.findall(r"\$[pt](\d+)", "".join(re.findall("=952.*", user.marc()))) == ["7", "1"]
    user.send("/correct", mfn=1, action="undo", place=2)
    assert re.findall(r"\$[pt](\d+)", "".join(re.findall("=952.*", user.marc()))) == ["1990", "1"]


def test_a_correction_follows_a_change_of_encoding(user):
    user.drop_database(books("José Marti"))
    user.send("/found", encoding="cp1252")
    user.retype("/correct?mfn=1", "Jos‚ Marti", "Jos‚ Martí")
    user.send("/found", encoding="cp850")
    assert titles(user) == ["José Martí"]


def test_corrections_follow_their_records_into_an_export_and_the_verdict_tells_of_the_rest(user, cli):
    names = [f"Libro {'i' * number}" for number in range(1, 9)]
    user.drop_database(books(*names))
    user.retype("/correct?mfn=5", "1990", "1955")
    user.send("/correct", mfn=7, action="record")
    user.retype("/correct?mfn=2", "1990", "1922")
    profile = user.save()
    cli("mx", books(*names[2:], name="later.mst"), "iso=later.iso", "-all", "now")
    user.drop("later.iso", profile)
    found, records = user.see("/found"), user.marc().split("=LDR")[1:]
    assert titles(user) == [*names[2:6], names[7]]
    assert [re.search(r"\$c(19..)", record)[1] for record in records] == ["1990", "1990", "1955", "1990", "1990"]
    assert ("Review before importing" in found, re.findall(r">(MFN \d+)</a>", found)) == (True, ["MFN 2"])
    for name in (profile, user.save("again.toml")):
        cli("convert", "later.iso", "-o", "cli.mrc", "--profile", name, "--force")
        assert Path("cli.mrc").read_bytes() == user.client.get("/file").data
    user.send("/correct", **form_with(user.see("/correct?mfn=2"), "not applied"), action="undo")
    assert "no longer apply" not in user.see("/found")


def test_a_record_that_was_edited_since_keeps_its_corrections_but_is_not_left_out(user):
    names = ["Un título largo y distinto", "Otro título aún más largo", "Tres", "Cuatro", "Quinto libro"]
    user.drop_database(books(*names))
    user.retype("/correct?mfn=1", "1990", "1955")
    user.send("/correct", mfn=2, action="record")
    profile = user.save()
    later = [BOOK.format(name).replace("^i1", f"^i{len(name)}") for name in names]
    user.drop_database(make_database(later[0] + "|70 ^i900", later[1] + "|70 ^i901", *later[2:]), profile)
    assert ("1955" in user.marc(), titles(user), "no longer apply" in user.see("/found")) == (True, names, True)


def test_saying_that_the_accents_are_right_changes_no_letter(user):
    rest = [(28, b"^aPaz^bAna"), (47, b"^eSur^lLima"), (77, b"1")]
    stored = (b"^tLa ma\xa4 \xe9", "^tCanción de José".encode())
    user.drop_database(make_database(*[[(24, title), *rest] for title in stored]))
    before = user.marc()
    assert "Canción de José" in before
    name, value = re.search(r'name="(\w+)" value="(\w+)">These are right', user.see("/found")).groups()
    user.send("/found", **{name: value})
    assert (user.marc(), "encoding" in user.profile()["settings"]) == (before, False)
    assert "Which of these" not in user.see("/found")


def test_a_field_with_a_byte_that_is_no_letter_can_be_corrected_and_saved(user, cli):
    user.drop_database(make_database([(24, b"^tJos\x81^rYo"), (43, "^lLima^eSur"), (100, "^aPaz^nAna")]))
    user.send("/found", encoding="cp1252")
    user.retype("/correct?mfn=1", "Yo", "Ella")
    cli("convert", "base.mst", "-o", "cli.mrc", "--profile", user.save())
    assert (b"Ella" in Path("cli.mrc").read_bytes(), "Ella" in user.client.get("/kept").text) == (True, True)


def test_codes_that_differ_only_in_case_are_translated_together(user):
    drop_real(user, "aguapey-rebuilt")
    page = user.see("/koha")
    form = dict(re.findall(r'name="(location:[^"]*)" value="([^"]*)"', page))
    assert ">CENTRAL, CENTRAl<" in page
    user.send("/koha", **form | {"location:CENTRAL": "SALA", "location:CENTRAl": ""})
    assert user.marc().count("$cSALA") == 298


def test_a_bad_code_is_marked_and_costs_none_of_the_good_ones(user):
    user.drop_database(LIBRI)
    form = {"branch": "MINE", "item-type:BK": "Libros de sala", "next": "1"}
    assert user.send("/koha", **form, **user.state()).location == "koha"
    page = user.client.get("/koha").text
    assert re.findall(r'value="([^"]*)"[^>]*aria-invalid', page) == ["Libros de sala"]
    assert ("cannot be a Koha code" in page, ".{1," in page, "$aMINE" in user.marc()) == (True, False, True)


@pytest.mark.parametrize(
    ("forms", "chosen", "written"),
    [(["UBA. FI", "UBA. FI.", "UBA.FI"], "UBA. FI", "UBA. FI,"), (["Sur S.A.", "Sur SA"], "Sur S.A", "Sur S.A.,")],
)
def test_a_heading_that_ends_in_initials_gets_one_spelling(user, forms, chosen, written):
    user.drop_database(make_database(*[BOOK.format("Uno").replace("^eSur", f"^e{form}") for form in forms]))
    user.send("/variants", kind="publisher", **{"use-1": chosen})
    assert re.findall(r"=26. .*?\$b([^$]*)", user.marc()) == [written] * len(forms)


@pytest.mark.parametrize(
    ("name", "cause", "tag", "words"),
    [("abcd-biblo", "A4", "101", "inventory number"), ("catalis-balseiro", "koha-misfit", "859", 'value="U$S90,18"')],
)
def test_a_finding_leads_to_the_field_at_fault(user, name, cause, tag, words):
    drop_real(user, name)
    listed = user.see(f"/findings?cause={cause}").partition(f'id="{cause}"')[2]
    form = open_form(user.see("/" + re.search(r'href="(correct\?[^"]*)"', listed)[1]))
    assert (hidden_in(form)["tag"], words in form) == (tag, True)


@pytest.mark.parametrize(("name", "named"), [("catalis-demo", "General note (500)"), ("casera-made", "Título (3)")])
def test_any_field_can_be_added(user, name, named):
    drop_real(user, name)
    assert named in text_of(user.see("/correct?mfn=1").partition('id="new-field"')[2].partition("</select>")[0])
    form = open_form(user.see("/correct?mfn=1&new=1&field=1&other=597"))
    boxes = [text or "Agregado" for text in re.findall(r'name="text" type="text" value="(.*?)"', form)]
    user.send("/correct", **hidden_in(form), action="add", text=boxes)
    assert "Agregado" in user.marc()
    assert "named by its number" in user.send("/correct", mfn=1, action="add", tag="nota", text="x").text


def test_a_copy_in_a_second_database_is_found_and_corrected_even_if_it_has_no_book(user, cli):
    base = make_database(*[f"1 {n}|24 ^tLibro {n}|100 ^aPaz^nAna|43 ^lLima^eSur|45 1990" for n in (1, 2)])
    make_database("1 2|10 base|30 501", "1 9|10 base|30 502", "1 1|10 base|30 503", name="copies.mst")
    user.drop_database(base, "copies.mst", "copies.xrf")
    user.choose("base.mst")
    user.send("/found", format="libri")
    assert re.search(r'Field copies 30.*?data-mfn="(\d+)"', user.see("/settle"), re.DOTALL)[1] == "1"
    user.retype("/correct?mfn=2", "501", "601")
    user.retype("/" + re.search(r'href="(correct\?[^"]*copy=2)"', user.see("/preview?find=502"))[1], "9", "1")
    assert [re.findall(r"\$p(\d+)", record) for record in user.marc().split("=LDR")[1:]] == [["502", "503"], ["601"]]
    cli("convert", base, "-o", "cli.mrc", "--profile", user.save(), "--jobs", "2")
    assert Path("cli.mrc").read_bytes() == user.client.get("/file").data
    user.send("/correct", **form_with(user.see("/correct?mfn=2"), 'value="undo"'), action="undo")
    assert "$p501" in user.marc()
