"""What a new user does by mistake is asked about, or told at once."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.isis2marc.web.browsing import BOOK, follow, go_to, press
from tests.isis2marc.web.requesting import SCRIPT, form_with, text_of
from tests.support import LIBRI, make_database

XRF = LIBRI.with_suffix(".xrf")


def test_kept_choices_outlive_a_new_choice_made_without_answering(served):
    def come_back_and_type(code):
        go_to(served, "Files")
        follow(served, "Start again")
        press(served, "sample")
        go_to(served, "Koha")
        served.get_by_label("Library code").fill(code)
        press(served, "Apply")

    press(served, "sample")
    for code in ("FIRST", "SECOND", "THIRD"):
        come_back_and_type(code)
    expect(served.locator("#question")).to_contain_text(re.compile("SECOND.*earlier.*FIRST", re.DOTALL))
    press(served, "Use the earlier ones")
    expect(go_to(served, "Koha").get_by_label("Library code")).to_have_value("FIRST")


def test_a_profile_dropped_over_saved_work_is_a_question(user):
    user.drop_database(LIBRI)
    for code in ("OLD", "NEW"):
        user.send("/koha", branch=code)
        user.save(f"{code}.toml")
    user.add("OLD.toml")
    page = user.see("/found")
    assert re.search("code: OLD.*take the place of your present choices.*code: NEW", text_of(page))
    assert user.profile()["settings"]["branch"] == "NEW"
    user.send("/answer", **form_with(page, "OLD.toml"), use="1")
    assert user.profile()["settings"]["branch"] == "OLD"
    assert not re.search(r": 0\b", text_of(user.see("/found")).partition("records read")[0])


def menu_of(user, field):
    return re.search(rf'Field {field}(?:(?!<li).)*?name="(role-\d+)"', user.see("/settle"), re.DOTALL)[1]


def test_a_copy_stays_out_while_its_number_is_not_published_and_after(user):
    user.drop_database(make_database(BOOK.format("Uno").replace("|70 ^i1", "") + "|70 ^i5^e1|70 ^i6^e2|70 ^i7^e3"))
    user.send("/correct", mfn=1, action="copy", inventory="6")
    before = user.marc()
    user.send("/settle", **{menu_of(user, "70, subfield i"): "withhold"})
    assert (re.findall(r"\$t(\d)", user.marc()), "no longer" in user.see("/found").partition("<main>")[2]) == (
        ["1", "3"],
        False,
    )
    user.send("/settle", **{menu_of(user, "70, subfield i"): ""})
    assert user.marc() == before


def test_a_copy_that_a_menu_brings_back_is_told(user):
    user.drop_database(make_database(BOOK.format("Uno") + "|70 ^i2^e2"))
    user.send("/correct", mfn=1, action="copy", inventory="2")
    assert 'id="show-again"' in user.send("/settle", **{menu_of(user, "70, subfield i"): "withhold"}).text
    assert re.search(r"left out are in the file again.*2 \(MFN 1\)", user.see("/settle"))
    summary = user.see("/found")
    assert ("the copy 2 is no longer left out" in summary, "no longer has that value" in summary) == (True, False)


def test_a_new_field_is_checked_before_its_text_is_typed(user):
    user.drop_database(make_database(BOOK.format("Uno")))
    assert "named by its number" in user.client.get("/correct?mfn=1&new=1&other=notas", headers=SCRIPT).text
    assert "This format has no field 500" in user.see("/correct?mfn=1&new=1&other=500")
    user.send("/correct", mfn=1, action="add", tag=500, text="Con mapas")
    page = user.see("/correct?mfn=1")
    assert ("Readers will not see" in page, "Done." in page) == (True, False)
    user.send("/correct", mfn=1, action="add", tag=42, text="2a ed.")
    assert "Done." in user.see("/correct?mfn=1")


def test_an_emptied_title_is_told(user):
    user.drop_database(make_database(BOOK.format("Uno^rAna Paz")))
    user.retype("/correct?mfn=1", "Uno", "")
    assert "now has no title" in user.see("/correct?mfn=1")


def test_each_box_of_a_field_has_a_name_of_its_own(user):
    user.drop_database(make_database(BOOK.format("Uno") + "|2 ^xBP^iMG|75 ^n860^lP1|43 ^lLima^lQuito"))
    for form in re.findall("<form.*?</form>", user.see("/correct?mfn=1"), re.DOTALL):
        labels = re.findall(r'<label for="box[^>]*>(.*?)<', form)
        assert (len(set(labels)), "subfield" in str(labels)) == (len(labels), False)


def test_open_work_is_shown_at_the_start_and_needless_drops_add_nothing(user):
    user.drop(LIBRI, XRF, folder="datos/")
    assert ("Your work is still open" in (start := user.see("/")), "Bring your" in start) == (True, False)
    user.add(LIBRI, XRF, folder="datos/")
    assert "here already" in user.see("/found")
    Path("carta.docx").write_bytes(b"PK\x03\x04" + bytes(range(256)) * 9)
    assert "Nothing was added" in user.add("carta.docx")
    assert ("Added" in user.see("/found"), user.see("/choose").count('action="choose"')) == (False, 1)


def test_the_summary_is_true_of_a_record_left_out_and_plain_about_a_format(user):
    user.drop_database(
        make_database(BOOK.format("Uno") + "|70 ^i9^e1|70 ^i9^e2", BOOK.format("Dos").replace("^i1", "^i2"))
    )
    assert "twice in this record" in user.see("/findings")
    user.send("/correct", mfn=2, action="record")
    assert "The records that you did not leave out convert" in user.see("/found")
    user.drop_database(LIBRI)
    user.send("/found", format="cepal")
    assert not re.search(r"profile|\d\^", text_of(user.see("/found").partition("<h1>")[2].partition("</section>")[0]))


def test_a_server_that_has_died_leaves_no_word_of_success(served, server):
    press(served, "sample")
    go_to(served, "Records")
    follow(served, "Correct this record")
    expect(press(served, "Leave out: copy").get_by_text("Done.")).to_be_visible()
    server.process.terminate()
    server.process.wait()
    expect(press(served, "Undo").get_by_role("alert")).to_contain_text("no longer running")
    expect(served.get_by_text("Done.")).to_be_hidden()


def test_leaving_out_a_records_only_copy_is_no_mistake_in_typing(user):
    user.drop_database(make_database("24 ^tUno|75 ^n863^lU1|70 ^i7^e1"))
    user.send("/correct", mfn=1, action="copy", inventory="7")
    page = user.see("/correct?mfn=1")
    assert ("Readers will not see" in page, "Done." in page) == (False, True)
