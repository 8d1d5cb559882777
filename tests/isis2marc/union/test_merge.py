import csv
import json
import re
import shutil
from pathlib import Path

import pytest

import isis2marc
from isis2marc.migration.opening import Options
from isis2marc.union.running import Input, Request, merging
from tests.support import BIBUN, FIXTURES, LIBRI, lint_warnings, read_marc, yaz_complaints

RIVERS = "24 ^tLos ríos del llano|100 ^aPaz^nAna|43 ^lRosario^eRoss|45 1971|50 ^a214 p."
SALT = "24 ^tLa ruta de la sal|100 ^aSoto^nLuis|43 ^lSalta^eCumbre|45 1980|50 ^a96 p."
REPRINT = RIVERS.replace("1971", "1978")


def merged(*sources, **options):
    result = isis2marc.merge(sources or "net", "out.mrc", force=True, **options)
    return result, read_marc("out.mrc")


def copies(record, codes="ap"):
    return [tuple(item.get(code, "") for code in codes) for item in record.get_fields("952")]


def mrk(name, *records):
    """Each record is its level, then its fields with ``|`` between."""
    blocks = (
        "\n".join([f"=LDR  00000na{record[0]} a2200000 a 4500", *(f"={f[:3]}  {f[4:]}" for f in record.split("|")[1:])])
        for record in records
    )
    Path(name).write_text("\n\n".join(blocks).replace("#", "\\") + "\n", "utf-8")
    return name


def test_the_joined_record(library):
    library(
        "MAR",
        SALT + "|70 ^i20",
        RIVERS.replace("Los ríos del llano", "LOS RIOS DEL LLANO")
        + "|10 ^n950-13-7104-2|65 ^d<RIOS><LLANURAS>|70 ^i21|75 ^n918",
    )
    library("SOL", RIVERS + "^c20 cm.|42 2a ed.|65 ^d<Ríos>|70 ^i10|70 ^i11|75 ^n551")
    result, (salt, rivers) = merged()
    assert (result.read, result.written, result.joined, result.copies) == (3, 2, 1, 4)
    assert rivers["245"]["a"].startswith("Los ríos del llano")
    assert sorted(copies(rivers, "apo")) == [("MAR", "21", "918"), ("SOL", "10", "551"), ("SOL", "11", "551")]
    assert sorted(field["a"] for field in rivers.get_fields("035")) == ["(MAR/libri)000002", "(SOL/libri)000001"]
    subjects = [field["a"].lower().strip(".") for field in rivers.fields if field.tag[0] == "6"]
    assert (subjects, rivers["020"]["a"], rivers.get("700")) == (["ríos", "llanuras"], "9501371042", None)
    assert [record["001"].data for record in (salt, rivers)] == ["MAR000001", "SOL000001"]
    assert (yaz_complaints("out.mrc"), lint_warnings("out.mrc")) == ((0, b""), ["", ""])


def test_neither_order_nor_jobs_change_the_result():
    shutil.copy(LIBRI, "again.mst"), shutil.copy(LIBRI.with_suffix(".xrf"), "again.xrf")
    written = []
    for sources, jobs in (([LIBRI, BIBUN, "again.mst"], 1), (["again.mst", BIBUN, LIBRI], 2)):
        result, records = merged(*sources, jobs=jobs)
        written.append(Path("out.mrc").read_bytes())
    assert (written[0], result.joined > 20) == (written[1], True)
    assert len({record["001"].data for record in records}) == len(records)
    assert sum(len(record.get_fields("952")) for record in records) == result.copies
    assert result.copies == sum(one.copies for one in result.catalogues.values())
    assert len({account[:2] for account in result.accounts()}) == result.read


def test_one_input_joins_its_own_duplicates_and_bare_records_chain_nothing(library):
    other_pages, no_pages = RIVERS.replace("214", "390"), RIVERS.rpartition("|")[0]
    records = [SALT, SALT, RIVERS, other_pages, no_pages, "24 ^tPoesías", "24 ^tPoesías"]
    folder = library("SOL", *(f"{record}|70 ^i{n}" for n, record in enumerate(records, 10)))
    result, made = merged(folder / "libri.mst")
    assert [len(record.get_fields("952")) for record in made] == [2, 1, 1, 1, 1, 1]
    reasons = {tuple(origin.mfn for origin in pair.origins): pair.reason for pair in result.doubtful_pairs()}
    assert "also suits another record" in reasons[3, 5]
    assert reasons[6, 7] == "The records say too little to be sure. They agree in: title."


@pytest.mark.parametrize(("publisher", "joined"), [("$bRoss :$bCumbre", 2), ("", 0)])
def test_a_record_links_two_publishers_only_if_it_names_both(publisher, joined):
    book = "m|100 1#$aPaz, Ana.|245 10$aLos ríos.|260 ##{}$c1971.|300 ##$a214 p."
    result, _ = merged(mrk("a.mrk", *map(book.format, ("$bRoss", "$bCumbre", publisher))))
    assert result.joined == joined


def test_answers_hold_when_mfns_have_moved(library):
    library("MAR", REPRINT + "|70 ^i20", SALT + "|70 ^i21")
    library("SOL", RIVERS + "|70 ^i10", SALT + "|70 ^i11")
    result, _ = merged(report="r.html")
    (pair,) = result.doubtful_pairs()
    assert (pair.one.get("260").get("c"), pair.other.get("260").get("c")) == ("1978.", "1971.")
    yes, _, undo = re.findall(r'class="answer">(.*?)<', Path("r.html").read_text("utf-8"))
    assert yes == f'{pair.key} = "yes"'
    Path("answers.toml").write_text(f"[pairs]\n{yes}\n{undo}\n", "utf-8")
    library("SOL", "24 ^tOtro libro|70 ^i12", SALT + "|70 ^i13|70 ^i11", RIVERS + "|65 ^d<RIOS>|70 ^i10")
    result, records = merged(profile="answers.toml")
    together = sorted(sorted(barcode for _, barcode in copies(record)) for record in records)
    assert (together, result.doubtful) == ([["10", "20"], ["11", "13"], ["12"], ["21"]], 0)


def test_answers_saved_by_the_first_format_still_hold():
    result, _ = merged(FIXTURES / "union" / "reprints.mrk")
    assert (result.joined, result.doubtful) == (0, 1)
    result, _ = merged(FIXTURES / "union" / "reprints.mrk", profile=FIXTURES / "union" / "answers.toml")
    assert (result.joined, result.doubtful) == (1, 0)


def test_a_clash_costs_no_copy_and_counts_in_the_verdict(library, cli):
    library("MAR", SALT + "|70 ^i10")
    library("SOL", RIVERS + "|70 ^i10|70 ^i11")
    result, records = merged()
    assert [copies(record, "api") for record in records] == [
        [("MAR", "10", "10")],
        [("SOL", "", "10"), ("SOL", "11", "11")],
    ]
    assert records[1]["952"]["x"] == "Código de barras 10 ya usado en MAR"
    assert result.verdict[1:4:2] == ("Review before importing. Copies whose barcode another has: 1", "review")
    said = cli("convert", "net", "-o", "apart").err.splitlines()
    assert all("Review before importing. Barcodes clash with those of another library" in one for one in said[:2])


def test_a_prefix_leaves_the_inventory_number_and_is_checked_too(library, cli):
    library("MAR", SALT + f"|70 ^i10|70 ^i11|70 ^i{'9' * 20}", settings='barcode_prefix = "1"')
    library("SOL", RIVERS + "|70 ^i10|70 ^i111")
    result, (salt, rivers) = merged()
    assert copies(salt, "pi") == [("110", "10"), ("111", "11"), ("", "9" * 20)]
    assert (copies(rivers, "pi"), salt.get("887")) == ([("10", "10"), ("", "111")], None)
    assert {"barcode-prefixed", "barcode-too-long", "barcode-clash"} <= {found.code for _, found in result.findings()}
    assert "Barcodes clash" in cli("convert", "net", "-o", "apart").err


def test_a_prefix_on_a_marc_file():
    Path("p.toml").write_text('extends = "marc21"\n[settings]\nbarcode_prefix = "S-"')
    source = mrk("a.mrk", "m|245 00$aSol.|952 ##$aSOL$p7$yBK|952 ##$aSOL$i44$p8$yBK")
    _, (record,) = merged(source, profile="p.toml")
    assert (copies(record, "pi"), record.get("887")) == ([("S-7", "7"), ("S-8", "44")], None)


def test_articles_point_to_their_host():
    journal = "s|001 1|022 ##$a0040-8611|245 00$aTodo es historia.|260 ##$aBuenos Aires,$c1967-"
    first = mrk(
        "a.mrk",
        "m|001 1|245 00$aEnsayos sobre el río.",
        "a|001 2|245 00$aEl delta.|773 0#$tEnsayos$w1",
        "a|001 3|245 00$aEl puerto.|773 0#$tTodo es hist.$x0040-8611",
        "a|001 4|245 00$aLa isla.|773 0#$tBoletín",
        "a|001 5|245 00$aEl faro.|773 0#$tTodo es historia.$gno. 4",
    )
    _, records = merged(first, mrk("b.mrk", journal, journal.replace("001 1", "001 2"), "s|001 3|245 00$aBoletín."))
    titles = {record["001"].data: record["245"]["a"] for record in records}
    hosts = [[titles[number] for number in r["773"].get_subfields("w")] for r in records if r.get("773")]
    assert hosts == [["Ensayos sobre el río."], ["Todo es historia."], [], ["Todo es historia."]]
    assert len(titles) == len(records) == 7


def test_more_copies_than_a_record_holds(library):
    for code in "ABC":
        library(code, RIVERS + "".join(f"|70 ^i{code}{n}" for n in range(1200)))
    _, records = merged()
    assert len({record["001"].data for record in records}) == len(records) > 1
    assert len({copy for record in records for copy in copies(record)}) == 3600


def test_reports_account_for_every_record_and_keep_text_as_text(library):
    library("MAR", REPRINT.replace("Los", "=<script>Los") + "|70 ^i20", SALT + "|70 ^i21", "999 nothing")
    library("SOL", RIVERS.replace("Los", "=<script>Los") + "|70 ^i10", SALT + "|70 ^i11")
    for suffix in ("html", "csv", "json"):
        merged(report=f"r.{suffix}", language="es")
    report = json.loads(Path("r.json").read_text("utf-8"))
    assert sorted(record["fate"] for record in report["records"]).count("joined") == 1
    assert (report["merge_report_format"], len(report["records"]), report["figures"]["read"]) == (1, 5, 5)
    assert "reimpresión" in report["doubtful_pairs"][0]["reason"]
    page = Path("r.html").read_text("utf-8")
    assert ("<script>" in page, "Pares dudosos" in page) == (False, True)
    rows = list(csv.reader(Path("r.csv").read_text("utf-8-sig").splitlines(), delimiter=";"))
    assert [row[1] for row in rows[1:6]] == ["1", "2", "3", "1", "2"]
    assert not [cell for row in rows for cell in row if cell.startswith("=")]


def test_a_catalogue_that_cannot_be_read_is_not_passed_over(library, cli):
    library("SOL", RIVERS + "|70 ^i10")
    (library("MAR", SALT) / "libri.mst").write_bytes(b"not a database")
    ran = cli("merge", "net", "-o", "net/all.mrc")
    assert (ran.status, "A catalogue could not be read" in ran.err) == (1, True)
    cli("merge", "net", "-o", "net/all.mrc", "--force")
    assert [copies(record) for record in read_marc("net/all.mrc")] == [[("SOL", "10")]]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([LIBRI, LIBRI], "given twice"),
        ([LIBRI, "--into", BIBUN], "is not a MARC file"),
        ([LIBRI, "--into", FIXTURES / "koha" / "converted.mrc"], "999 $c"),
        ([LIBRI, "--into", "cut.mrc"], "damaged or cut short"),
        ([LIBRI, "--profile", "key.toml"], "names no pair"),
        ([LIBRI, "--profile", "prefix.toml"], "at most 10"),
        (["empty"], "no database or MARC file"),
    ],
)
def test_mistakes_are_named_and_nothing_is_written(cli, arguments, said):
    Path("empty").mkdir()
    Path("cut.mrc").write_bytes((FIXTURES / "koha" / "all-arrived.mrc").read_bytes()[:-200])
    Path("key.toml").write_text('[pairs]\nabc = "yes"')
    Path("prefix.toml").write_text('extends = "libri"\n[settings]\nbarcode_prefix = "a b"')
    ran = cli("merge", *arguments, "-o", "out.mrc")
    assert (ran.status, said in ran.err, Path("out.mrc").exists()) == (2, True, False), ran.err


def test_steps_show_progress_and_leave_nothing_if_stopped():
    inputs = [Input(LIBRI, Options(branch="SOL")), Input(BIBUN, Options(branch="MAR"))]
    steps = merging(Request(inputs, Path("out.mrc"), report=Path("r.html")))
    for _ in range(5):
        next(steps)
    steps.close()
    assert list(Path().iterdir()) == []
    shares = [done / total for done, total in merging(Request(inputs, Path("out.mrc")))]
    assert (shares, shares[-1]) == (sorted(shares), 1)
    assert {item["a"] for record in read_marc("out.mrc") for item in record.get_fields("952")} == {"SOL", "MAR"}
