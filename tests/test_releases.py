"""What was stored with versions 0.1.0 and 0.2.0, and what was written against them, still works.

The index of 0.1.0 is tried in isis/batch/test_indexes.py, and its page's routes in isis2marc/web/test_views.py.
"""

import csv
import inspect
import io
import json
import re
import shlex
import shutil
import tomllib
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

import isis2marc
from formats.profiles.loading import load_profile
from tests.isis2marc.web.requesting import User
from tests.support import FIXTURES, LIBRI, Converted, make_database

RELEASES = {"0.1.0": FIXTURES / "first-release", "0.2.0": FIXTURES / "second-release"}
KOHA = FIXTURES / "koha"
_FORMATS = (
    "abcd aguapey bibun catalis ccf cds cepal guess ibermarc libri lilacs marc21 marc21-852 secs unimarc unimarc-copies"
)
_BATCH_PROGRAMS = "mx wxis mxcp id2i i2id retag msrt crunchmf crunchif mxtb mxf0 ifkeys ifupd mys ifload mkxrf ctlmfn"
_READING = "--encoding cp850 --profile libri --lang es"
_CONVERTING = f"{_READING} --branch C --item-type T --proc \"'d999'\" --gizmo table --force --jobs 1"
COMMANDS = [
    *(f"dump libri.mst --format {form} -o out" for form in ("text", "jsonl", "csv", "id", "iso")),
    f"dump libri.mst --from 0 --to 2 --deleted --output out {_READING} --proc \"'d9'\" --gizmo table --pft v24 --force",
    "dump libri.mst --jobs 60",
    f"info libri.mst --json {_READING}",
    *(f"check libri.mst --report out.{kind} {_CONVERTING}" for kind in ("html", "csv", "json")),
    *(f"convert libri.mst -o out.{kind}" for kind in ("mrc", "mrk", "xml", "json", "mst")),
    *(f"convert libri.mst --output out.mrc --target {name}" for name in ("marc21", "unimarc", "ibermarc")),
    f"convert libri.mst -o out.mrc --report out.html --strict {_CONVERTING}",
    "convert libri.mst -o out.mrc --pft @marc.pft",
    f"profile init libri.mst -o out.toml {_READING} --force",
    "profile init libri.mst --output out.toml",
    "web --port 0 --no-browser --lang en -h",
    "--lang es --jobs 1 mx libri count=1 now",
    "mxcp libri create=out",
    "--version",
    "--help",
    # Since 0.2.0.
    "dump marc.mrk",
    "info marc.mrk",
    "convert libri.mst -o out.csv",
    "convert libri.mst -o all.mrc --trial out.mrc",
    "convert libraries -o out",
    *(f"cisis install out --keys {keys} --force --lang es" for keys in ("16/60", "10/30", "16/256")),
    "cisis check job.bat --lang es",
    "web libri.mst -h",
    *(f"{program} --help" for program in _BATCH_PROGRAMS.split()),
]


@pytest.fixture(autouse=True)
def release(request):
    """The current folder has the samples of that release, which is the latest unless a test says otherwise."""
    version = getattr(request, "param", "0.2.0")
    shutil.copytree(RELEASES[version], ".", dirs_exist_ok=True)
    shutil.copytree("libraries/town", ".", dirs_exist_ok=True)
    return version


def shape(value, path=""):
    """Each path to a value, with its type. Keys that are data, such as tags and codes, all count as one."""
    if isinstance(value, dict):
        is_data = path.endswith(("mapped_to", "libraries", "item_types"))
        parts = [shape(item, f"{path}.{'*' if is_data else key}") for key, item in value.items()]
    else:
        parts = [shape(item, f"{path}[]") for item in value] if isinstance(value, list) else []
    return {(path, type(value))}.union(*parts)


@pytest.mark.parametrize(
    ("release", "name"),
    [(version, path.name) for version, folder in RELEASES.items() for path in sorted(folder.glob("*.toml"))],
    indirect=["release"],
)
def test_a_profile_opens_whole(name):
    table, profile = tomllib.loads(Path(name).read_text("utf-8")), load_profile(name)
    for key, value in table["settings"].items():
        assert getattr(profile.settings, key) == (tuple(value) if isinstance(value, list) else value)
    assert table.get("checks", {}).items() <= profile.checks.items()
    assert {int(tag) for tag, rules in table["fields"].items() if rules} <= profile.rules["monograph"].keys()
    for kind, codes in table.get("codes", {}).items():
        assert set(codes.values()) <= set(profile.codes[kind].values())
    assert {str(mfn): len(made) for mfn, made in profile.corrections.items()} == {
        mfn: len(made) for mfn, made in table.get("corrections", {}).items()
    }
    made = Converted("libri.mst", profile=name)
    assert (made.result.read, {"record-failed", "correction-not-applied"} & set(made.codes)) == (12, set())


@pytest.mark.parametrize("name", _FORMATS.split())
def test_a_profile_may_extend_a_released_format(name):
    Path("own.toml").write_text(f'format = 1\nextends = "{name}"')
    assert load_profile("own.toml").base == name


@pytest.mark.parametrize("release", RELEASES, indirect=True)
class TestStored:
    def test_the_choices_of_its_page_are_followed(self):
        made = Converted("libri.mst", profile="page.toml")
        by_mfn = {int(record["001"].data): record for record in made.records}
        assert by_mfn[5]["245"]["b"].startswith("civilización y barbarie")
        assert "Grandes obras de la literatura universal" in by_mfn[6]["490"]["a"]
        assert {(copy["a"], copy["y"]) for copy in made.records[0].get_fields("952")} == {("CENTRAL", "LIB")}

    def test_marc_in_isis_comes_back_as_it_went_in(self, cli):
        assert cli("convert", "marc.mst", "-o", "back.mrk").status == 0
        assert Path("back.mrk").read_bytes() == Path("marc.mrk").read_bytes()

    def test_a_report_keeps_every_key_and_type(self, cli):
        cli("convert", "orphan.mst", "-o", "o.mrc", "--report", "new.json")
        old, new = (json.loads(Path(name).read_bytes()) for name in ("report.json", "new.json"))
        assert (new["report_format"], bool(old["left_out"]), shape(old) - shape(new)) == (1, True, set())

    def test_a_csv_report_keeps_its_columns_in_place(self, cli):
        cli("check", "orphan.mst", "--report", "new.csv")
        old, new = (
            next(csv.reader(Path(name).read_text("utf-8").splitlines(), delimiter=";"))
            for name in ("report.csv", "new.csv")
        )
        assert new[: len(old)] == old

    def test_info_keeps_every_key_and_type(self, cli):
        Path("orphan.xrf").unlink()
        old, new = json.loads(Path("info.json").read_bytes()), json.loads(cli("info", "orphan.mst", "--json").out)
        assert (new["info_format"], shape(old) - shape(new)) == (1, set())

    def test_a_receipt_spares_a_second_conversion(self, cli, monkeypatch, release):
        monkeypatch.setattr("importlib.metadata.version", lambda name: release)
        assert "0 converted, 1 unchanged" in cli("convert", "libraries", "-o", "converted").err
        output = "converted/town/libri.mrc"
        assert Path(output).read_bytes() == (RELEASES[release] / output).read_bytes()
        assert 'href="./town/libri.mrc"' in Path("converted/index.html").read_text("utf-8")

    def test_a_receipt_lets_its_own_files_be_replaced(self, cli):
        assert "1 converted" in cli("convert", "libraries", "-o", "converted", "--branch", "NEW").err

    def test_a_receipt_protects_an_output_that_was_edited(self, cli):
        Path("converted/town/libri.mrc").write_text("edited")
        assert "was changed after it was converted" in cli("convert", "libraries", "-o", "converted").err


class TestStoredByTheSecondRelease:
    def test_the_corrections_of_its_page_give_the_records_and_copies_that_they_gave(self):
        def essentials(records):
            return [
                (record["001"].data, record.title, record.pubyear, [copy["p"] for copy in record.get_fields("952")])
                for record in records
            ]

        then, now = Converted("page.mrk"), Converted("libri.mst", profile="page.toml")
        assert (len(now.records), essentials(now.records)) == (11, essentials(then.records))
        assert "Viaje directo en 97 horas" in str(now.records[1])

    def test_a_profile_keeps_its_headings_and_its_database_of_copies(self):
        profile, made = load_profile("every-word.toml"), Converted("libri.mst", profile="every-word.toml")
        assert (len(profile.headings), set(profile.headings.values())) == (12, {"México", "Eudeba"})
        copies = [(copy["p"], copy.get("0")) for copy in made.records[1].get_fields("952")]
        assert copies == [("00110", None), ("90001", None), ("90002", "1")]

    def test_an_inverted_file_is_listed_and_searched(self, cli):
        listed = cli("mx", "dict=indexed/libri", "pft=v1^*,'|',v1^t/", "now").out
        assert listed.split() == Path("indexed/terms.txt").read_text().split()
        assert cli("mx", "indexed/libri", "bool=LUNA", "pft=v24^t", "now").out.count("De la tierra a la luna") == 1


def test_a_merge_report_of_format_1_keeps_every_key_and_type():
    union = FIXTURES / "union"
    isis2marc.merge(
        [union / "reprints.mrk", "orphan.mst"], "o.mrc", into=KOHA / "all-arrived.mrc", report="new.json"
    ).close()
    old, new = (json.loads(path.read_bytes()) for path in (union / "report.json", Path("new.json")))
    assert (new["merge_report_format"], bool(old["doubtful_pairs"]), shape(old) - shape(new)) == (1, True, set())


@pytest.mark.parametrize("kind", ["members", "loans"])
def test_a_profile_and_a_report_of_circulation_of_format_1(cli, kind):
    samples = FIXTURES / "circulation"
    cli("members", samples / "socios.id", "-o", "socios.csv", "--branch", "CENTRAL")
    given = {
        "members": [samples / "socios.id", "-o", "out.csv", "--branch", "CENTRAL"],
        "loans": [samples / "prestamos.id", "-o", "out.koc", "--catalogue", "marc.mrk", "--members", "socios.csv"],
    }
    cli(kind, *given[kind], "--profile", samples / f"{kind}-profile.toml", "--report", "new.json")
    old, new = (json.loads(path.read_bytes()) for path in (samples / f"{kind}-report.json", Path("new.json")))
    assert (new["report_format"], shape(old) - shape(new)) == (1, set())
    assert (new["verdict_kind"], new["records"]) == (old["verdict_kind"], old["records"])


class TestRoutesOfTheSecondRelease:
    """Asked as its page asked them, with none of what later pages add to a request."""

    @pytest.fixture
    def user(self):
        with closing(User(Path("desk").resolve())) as user:
            assert user.drop("libri.mst", "libri.xrf") == "found"
            yield user

    def test_each_page_is_shown(self, user):
        for path, words in {
            "/": "<form",
            "/choose": "libri.mst",
            "/found?lang=en": "LIBRI",
            "/settle?mfn=2": "De la tierra a la luna",
            "/preview?find=00110&page=1": "De la tierra a la luna",
            "/preview?mfn=3": "L'étranger",
            "/correct?mfn=2&field=45&value=1991": 'value="1991"',
            "/findings?again=1&cause=bad-isbn&page=1": "Cien años",
            "/variants?kind=publisher&page=1": "Publishers",
            "/koha?again=1": "BPSOL",
            "/verify": "Koha",
            "/download": "MARCXML",
        }.items():
            assert words in user.see(path), path
        assert [user.client.get(path).status_code for path in ("/style.css", "/static/page.js")] == [200, 200]

    def test_its_requests_make_the_profile_that_they_made(self, user):
        post = user.client.post
        assert post("/found", data={"encoding": "cp850", "format": "libri"}).location == "found"
        user.see("/settle")
        assert post("/settle", data={"role-0": "title.subtitle", "role-1": "series"}).location == "download"
        assert post("/koha", data={"branch": "CENTRAL", "item_type": "LIB", "next": ""}).location == "download"
        for form in (
            {"mfn": 2, "action": "replace", "place": 7, "tag": "45", "text": "1992"},
            {"mfn": 2, "action": "add", "tag": "26", "text": "Viaje directo en 97 horas"},
            {"mfn": 3, "action": "record"},
            {"mfn": 1, "action": "copy", "inventory": "00102", "nth": 1},
            {"mfn": 4, "action": "remove", "place": 0, "tag": "2"},
            {"mfn": 4, "action": "undo", "place": 0},
        ):
            assert post("/correct", data=form).location == f"correct?mfn={form['mfn']}"
        isis2marc.convert("libri.mst", "out.mrc", profile="page.toml").close()
        assert user.client.get("/file").data == Path("out.mrc").read_bytes()

    def test_a_profile_is_added_and_codes_are_chosen(self, user):
        assert user.drop("starter.toml", to="/upload?add=1") == "found"
        user.see("/settle")
        assert user.client.post("/confirm").location == "preview"
        assert user.client.post("/koha", data={"library:BPSOL": "SOL", "keep": ""}).status_code == 204
        assert user.client.post("/koha", data={"suggest": ""}).location == "koha?again=1"
        saved = user.profile()
        assert (saved["codes"]["library"], saved.get("settings", {}).get("reviewed", True)) == ({"BPSOL": "SOL"}, True)

    def test_a_form_of_a_heading_is_chosen_and_undone(self, user):
        books = (f"5 M|24 ^tSol|40 ES|43 ^lLima^e{name}|45 1990|100 ^aPaz^nAna" for name in ("Sur", "Sur", "SUR"))
        user.drop_database(make_database(*books))
        assert user.client.post("/choose", data={"database": 0, "format": "libri"}).location == "found"
        user.see("/variants?kind=publisher")
        for form, chosen in [
            ({"use-0": "SUR"}, {"Sur": "SUR"}),
            ({"undo": "Sur"}, {}),
            ({"commonest": ""}, {"SUR": "Sur"}),
        ]:
            answer = user.client.post("/variants", data={"kind": "publisher", **form})
            assert answer.location == "variants?kind=publisher&page=1"
            assert user.profile().get("headings", {}).get("publisher", {}) == chosen
            user.see("/variants?kind=publisher")

    def test_each_file_is_given_and_the_import_is_verified(self, user, cli):
        def given(query):
            answer = user.client.get(f"/file?{query}")
            assert answer.status_code == 200, query
            return answer.data

        assert user.client.get("/progress?kind=.mrc&to=unimarc").json.keys() >= {"done", "percent"}
        for suffix, target in [(".json", "marc21"), (".csv", "marc21"), (".mrc", "unimarc"), (".mrc", "marc21")]:
            cli("convert", "libri.mst", "-o", f"out{suffix}", "--target", target, "--force")
            assert given(f"kind={suffix}&to={target}") == Path(f"out{suffix}").read_bytes()
        assert given("kind=trial") == Path("out.mrc").read_bytes()
        assert zipfile.ZipFile(io.BytesIO(given("kind=.mst"))).namelist() == ["libri.mst", "libri.xrf"]
        assert (json.loads(given("report=.json"))["report_format"], b";" in given("report=.csv")) == (1, True)
        assert user.drop(KOHA / "unknown-library.mrc", to="/verify") == "verify"
        assert "La Celestina" in user.see("/verify")
        assert user.client.post("/cancel").location == "download"

    def test_it_can_be_closed(self, user):
        stops = []
        user.client.application.config["STOP"] = lambda: stops.append("stop")
        assert (user.client.post("/quit").status_code, stops) == (200, ["stop"])


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag(cli, command):
    Path("table.id").write_text("!ID 1\n!v001!zz\n!v002!z\n")
    cli("id2i", "table.id", "create=table")
    Path("marc.pft").write_text("'=LDR  00000nam a2200000 a 4500'/'=245  00$a'v24^t/#")
    Path("job.bat").write_text("mx libri now")
    ran = cli(*shlex.split(command))
    assert (ran.status, bool(ran.data or list(Path().glob("out*")))) == (0, True), ran.err


def test_the_flags_of_verify(cli):
    ran = cli("verify", KOHA / "converted.mrc", KOHA / "all-arrived.mrc", "--jobs", "1", "--lang", "es")
    assert (ran.status, "50 llegaron" in ran.err) == (0, True)


class TestPython:
    @pytest.mark.parametrize(
        ("function", "signature"),
        [
            (isis2marc.open_database, "(path, encoding=None)"),
            (
                isis2marc.convert,
                "(source, output, *, profile=None, target='marc21', encoding=None, branch=None, item_type=None, "
                "report=None, language='en', strict=False, force=False, jobs=1)",
            ),
            (isis2marc.verify, "(converted, exported, *, jobs=1)"),
        ],
        ids=["open_database", "convert", "verify"],
    )
    def test_arguments_keep_their_names_and_defaults(self, function, signature):
        now = [str(one.replace(annotation=one.empty)) for one in inspect.signature(function).parameters.values()]
        positional, _, named = (re.findall(r"\w[^,()]*", part) for part in signature.partition("*"))
        assert (now[: len(positional)], set(named) - set(now)) == (positional, set())

    def test_reading(self):
        with isis2marc.open_database(LIBRI, encoding="cp850") as database:
            assert isinstance(database, isis2marc.Database)
            assert (database.path, database.encoding, database.findings) == (LIBRI, "cp850", [])
            assert [record.mfn for record in database.records(first=2, last=3, deleted=True)] == [2, 3]
            record = database[1]
            assert next(iter(database)) == record
        database.close()
        assert isinstance(record, isis2marc.Record)
        assert (record.mfn, record.deleted, 24 in record, record.get(999)) == (1, False, True, None)
        assert [(field.tag, field.text) for field in record] == record.fields
        assert (record[24]["t"], [copy["e"] for copy in record.get_all(70)]) == ("La Celestina", ["1", "2"])
        field = isis2marc.Field(24, "lead^tOne^Stwo^tThree")
        assert (field[""], field["s"], field.get_all("T"), field.get("z")) == ("lead", "two", ["One", "Three"], "")
        assert ("t" in field, field.subfields[1]) == (True, ("t", "One"))
        for holder, absent in ((database, 999), (record, 999), (field, "z")):
            with pytest.raises(KeyError):
                holder[absent]
        database.close()

    def test_converting(self):
        with isis2marc.convert(LIBRI, "out.mrc", branch="CENTRAL", report="out.json", language="es") as result:
            finding = next(finding for finding in result.findings() if finding.code == "bad-isbn")
        assert (type(result), type(finding)) == (isis2marc.Result, isis2marc.Finding)
        assert (finding.severity, finding.mfn, finding.tag, finding.details) == ("warning", 9, "10", {})
        assert finding.value[:2].isdigit()
        assert (result.read, result.written, result.left_out, result.copies) == (50, 50, 0, 73)
        assert (result.errors > 0, result.complete, result.output) == (True, True, Path("out.mrc"))
        row = next(row for row in result.ledger if (row.tag, row.subfield) == ("24", "t"))
        assert (row.read, row.kept, row.withheld, row.mapped_to) == (row.mapped, 0, 0, {"245$a": row.mapped})
        isis2marc.convert(LIBRI, None, jobs=None).close()

    def test_the_verdict_the_fields_and_the_variants(self):
        books = (f"5 M|24 ^tSol^sun cuento|43 ^lLima^e{name}|45 1990" for name in ("Sur", "Sur", "SUR"))
        with isis2marc.convert(make_database(*books), None, profile="libri") as result:
            (group,) = result.heading_variants(kind="publisher")
            assert list(result.heading_variants()) == [group]
        assert [(form.text, form.records, form.mfn) for form in group.forms] == [("Sur", 2, 1), ("SUR", 1, 3)]
        assert (group.kind, group.line(chosen="SUR")) == ("publisher", 'publisher."Sur" = "SUR"')
        told = result.verdict
        assert (told.kind, result.output) == ("review", None)
        assert all(isinstance(text, str) and text for text in (told.headline, told.advice, told.reasons[0]))
        row = next(row for row in result.fields if (row.tag, row.subfield) == ("24", "t"))
        assert (row.times, row.examples, row.role) == (3, ["Sol"], "title")
        assert {type(text) for text in (row.name, row.where, row.status, row.confidence, row.reason)} == {str}

    def test_verifying(self):
        with isis2marc.verify(KOHA / "converted.mrc", KOHA / "barcode-in-use.mrc", jobs=1) as proof:
            (lost,) = proof.differences()
            assert list(proof.differences(cause=lost.cause)) == [lost]
        assert (type(proof), type(lost), proof.all_arrived) == (isis2marc.Verification, isis2marc.Difference, False)
        figures = [
            (one.sent, one.arrived, one.missing, one.twice, one.changed) for one in (proof.records, proof.copies)
        ]
        assert figures == [(50, 50, 0, 0, 0), (73, 72, 1, 0, 0)]
        assert (lost.kind, lost.what, lost.number, lost.barcode) == ("missing", "copy", 1, "00102")
        assert (lost.title, lost.library) == ("La Celestina", "")
        assert {type(text) for text in (lost.place, lost.sent, lost.found)} == {str}
        with pytest.raises(isis2marc.IsisError):
            isis2marc.verify("absent.mrc", "marc.mrk")

    @pytest.mark.parametrize(
        ("options", "error"),
        [({"target": "x"}, ValueError), ({"language": "x"}, ValueError), ({"profile": "x"}, isis2marc.IsisError)],
    )
    def test_errors(self, options, error):
        with pytest.raises(error):
            isis2marc.convert(LIBRI, "out.mrc", **options)
