"""Each parser as a function of bytes, with valid samples to start from. The tests and scripts/fuzz.py share it.

A target works in the current folder. It may raise IsisError, and nothing else.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from formats.circulation.dates import DMY, MDY, YMD, order_of, read_date, time_in
from formats.circulation.directory import Directory
from formats.circulation.koha_files import read_patron_file
from formats.circulation.names import FORENAME_FIRST, SURNAME_FIRST, NameCutter
from formats.marcfiles.reading import MarcFile, marc_kind
from formats.marcfiles.writing import OUTPUT_FORMATS
from formats.privacy.values import is_operator_stamp, is_personal
from formats.profiles.loading import BUILT_IN, load_profile
from formats.text.inventory_numbers import is_sentence, numbers_in, shape_of, sorting_value
from formats.text.provenance import read_provenance
from isis.batch.search import search
from isis.batch.store import Listener
from isis.batch.workspace import Workspace
from isis.database import open_database
from isis.exports.idfile import encode_id
from isis.exports.iso import encode_iso
from isis.fdt import read_fdt
from isis.inverted.layout import pack_posting
from isis.jobs.checking import check_job
from isis.master.layout import STRUCTURES, Layout
from isis.master.writer import MasterWriter
from isis.messages import Finding
from isis.opening import open_source
from isis.record import RawRecord
from isis.script import Script
from isis.storage.family import INDEX_SUFFIXES
from isis.wxis.compiler import compile_script
from isis.wxis.state import Session
from isis2marc import convert, convert_loans, convert_members, merge
from isis2marc.language.explain import one_line

ROOT = Path(__file__).resolve().parents[2]
_FIXTURES = ROOT / "fixtures"
_XRF_SIZE = 512
_NEXT_FILE = b"<next>"
_FIELDS = [(1, b"12"), (24, b"^tEl a\xa4o^s<de=la> pe\xa4a"), (40, b"ES"), (40, b"EN"), (70, b"^i1"), (70, b"^i2^p3")]


class Target(NamedTuple):
    run: Callable[[bytes], object]
    seeds: Callable[[], list[bytes]]
    words: bytes  # what a mutation may insert, with blanks between


def _saved(name: str, data: bytes) -> Path:
    Path(name).write_bytes(data)
    return Path(name)


def _tell(finding: Finding) -> None:
    one_line(finding)


def _read_database(name: str, data: bytes) -> None:
    with open_database(_saved(name, data)) as database:
        for span in [*database.source.spans(500), ()]:
            for record in database.records(*span, deleted=True):
                "".join(text for _, text in record.fields).encode()
        for finding in database.findings:
            _tell(finding)


def _read_master(data: bytes) -> None:
    """The XRF comes first, then the MST."""
    _saved("base.xrf", data[:_XRF_SIZE])
    _read_database("base.mst", data[_XRF_SIZE:])


def _read_marc(data: bytes) -> None:
    path = _saved("records", data)
    if kind := marc_kind(path):
        with closing(MarcFile(path, kind, None)) as file:
            for _, record in file.records(1, file.size, _tell):
                OUTPUT_FORMATS[".mrk"].encode(record)


def _workspace() -> Workspace:
    workspace = Workspace(Listener(_tell))
    workspace.is_read_only = True  # a mutated name must never be written to
    return workspace


def _run_format(data: bytes) -> None:
    with _workspace() as workspace:
        workspace.format_argument(data, "pft=", 40 * (len(data) % 2)).run(workspace, RawRecord(1, list(_FIELDS)))


def _run_proc(data: bytes) -> None:
    with _workspace() as workspace:
        workspace.run_proc(data, RawRecord(1, list(_FIELDS)))


def _search(data: bytes) -> None:
    search(data, lambda term, as_prefix: [(1, 24, 1, len(term) % 4), (2 + as_prefix, 65, 1, 1)])


def _compile_script(data: bytes) -> None:
    """It is not run: a valid script may loop for ever, or delete any file."""
    with Session(Listener(_tell)) as session:
        compile_script(Script("job.xis", data), session)


def _read_inverted(data: bytes) -> None:
    """The six files, with a mark between each and the next."""
    for suffix, part in zip(INDEX_SUFFIXES, [*data.split(_NEXT_FILE), *[b""] * 6], strict=False):
        _saved(f"index{suffix}", part)
    with _workspace() as workspace:
        index = workspace.indexes.get(b"index")
        for key in [*index.keys(), *index.keys(b"M", reverse=True)]:
            index.postings(key, as_prefix=key.endswith(b"A"))
        index.add([(pack_posting(1, 1, 1, 1), b"AGUA")])
        index.finish()


def _check_job(name: str, data: bytes) -> None:
    for note in check_job(_saved(name, data)).notes:
        str(note.message)


def _tell_all(findings: Iterable[Finding]) -> None:
    """A fault that a guard caught is a fault all the same."""
    for finding in findings:
        assert finding.code != "record-failed", finding
        _tell(finding)


def _text(data: bytes) -> str:
    return data.decode("utf-8", "replace")


def _read_dates(data: bytes) -> None:
    texts = _text(data).split("\n")
    order_of(Counter(texts))
    for text in texts:
        time_in(text)
        for order in (DMY, MDY, YMD):
            read_date(text, order, 2030)


def _cut_names(data: bytes) -> None:
    names = _text(data).split("\n")
    for cutter in map(NameCutter, ("", SURNAME_FIRST, FORENAME_FIRST)):
        for name in names:
            cutter.observe(name)
        for name in names:
            assert sorted(re.findall(r"\w", name)) == sorted(re.findall(r"\w", "".join(cutter.cut(name))))


def _read_numbers(data: bytes) -> None:
    is_sentence(_text(data))
    for number in numbers_in(_text(data)):
        shape_of(number)
        sorting_value(number)


def _screen(data: bytes) -> None:
    is_personal(_text(data))
    is_operator_stamp(_text(data).split("^"))


def _convert_members(data: bytes, profile: str | None = None) -> None:
    """What is written must also be read back, with a row for each member."""
    source = _saved("socios.id", data)
    with convert_members(source, "socios.csv", branch="SOL", profile=profile, report="r.html", force=True) as result:
        _tell_all(result.findings())
    if result.output:
        assert len(read_patron_file(result.output).rows) == result.written


def _convert_loans(data: bytes) -> None:
    files = {"catalogue": "books.mrc", "members": "members.csv", "report": "r.html"}
    with convert_loans(_saved("prestamos.id", data), "loans.koc", force=True, **files) as result:
        _tell_all(result.findings())


def _read_members(data: bytes) -> None:
    Directory().add_patrons(read_patron_file(_saved("given.csv", data)).rows)


def _convert(source: Path | str, **options: Path) -> None:
    with convert(source, "out.mrc", force=True, **options) as result:
        _tell_all(result.findings())


def _convert_authorities(data: bytes) -> None:
    _convert(_saved("autoridades.id", data))
    _convert("books.mrc", authorities=Path("autoridades.id"))


def _merge(*sources: Path | str, **options: Path) -> None:
    with merge(sources, "out.mrc", report="r.html", force=True, **options) as merged:
        _tell_all(finding for _, finding in merged.findings())
        assert sum(1 for _ in merged.accounts()) == merged.read


def _inverted_files() -> list[bytes]:
    names = [_FIXTURES / "inverted" / name for name in ("unix", "windows")]
    return [_NEXT_FILE.join(name.with_suffix(suffix).read_bytes() for suffix in INDEX_SUFFIXES) for name in names]


def _records() -> list[RawRecord]:
    with open_source(_FIXTURES / "libri.mst") as source:
        return list(source.records(1, 4))


def _masters() -> list[bytes]:
    seeds = []
    for layout in [*map(Layout, STRUCTURES), Layout("aligned", "be", 3)]:
        with MasterWriter(Path("seed.mst"), layout) as writer:
            for record in [*_records(), RawRecord(2, _FIELDS, True)]:
                writer.write(record)
        seeds.append(Path("seed.xrf").read_bytes() + Path("seed.mst").read_bytes())
    return seeds


def _iso_exports() -> list[bytes]:
    forms = (encode_iso, partial(encode_iso, line_end=b"\r\n"), partial(encode_iso, standard=True, width=0))
    return [b"".join(map(encode, _records())) for encode in forms]


def _id_dumps() -> list[bytes]:
    dump = b"".join(map(encode_id, _records()))
    return [dump, dump.decode("cp850").encode(), dump.decode("cp850").encode("utf-16")]


def _marc_files(suffix: str) -> list[bytes]:
    convert(_saved("seed.id", b"".join(map(encode_id, _records()[:2]))), f"seed{suffix}", force=True).close()
    data = Path(f"seed{suffix}").read_bytes()
    return [data, data.decode().encode("cp1252", "replace"), data.replace(b"nam a", b"nam  ").replace(b"\xc3", b"e")]


def _after_converting(seeds: Callable[[], list[bytes]]) -> Callable[[], list[bytes]]:
    """For a target that also reads a small catalogue, books.id or books.mrc, or the sample's members.csv."""

    def prepared() -> list[bytes]:
        convert(_saved("books.id", _id_dumps()[0]), "books.mrc", branch="CENTRAL", force=True).close()
        convert_members(_FIXTURES / "circulation" / "socios.id", "members.csv", branch="CENTRAL", force=True).close()
        return seeds()

    return prepared


def _members_files() -> list[bytes]:
    data = Path("members.csv").read_bytes()
    return [data, data.decode().encode("utf-16"), data.decode().replace(",", ";").encode("cp1252")]


def _koha_exports() -> list[bytes]:
    """The first two records of each form."""
    ends = {"all-arrived.mrc": (b"\x1d", b""), "all-arrived.xml": (b"</record>", b"</collection>")}
    return [
        end.join([*(_FIXTURES / "koha" / name).read_bytes().split(end)[:2], closing_tag])
        for name, (end, closing_tag) in ends.items()
    ]


def _records_to_merge() -> list[bytes]:
    reprints = (_FIXTURES / "union" / "reprints.mrk").read_bytes()
    return [reprints, reprints.replace(b"1978", b"1971"), _marc_files(".mrk")[0] * 2]


def _answers() -> list[bytes]:
    yes = (_FIXTURES / "union" / "answers.toml").read_bytes()
    return [b"# " + b"Answers to the doubtful pairs. " * 3 + b"\n" + text for text in (yes, yes.replace(b"yes", b"no"))]


def _lines(*texts: str) -> Callable[[], list[bytes]]:
    return lambda: [text.encode() for text in texts]


def _files(pattern: str) -> list[bytes]:
    return [path.read_bytes() for path in sorted(ROOT.glob(pattern))]


def _recorded(suite: str, option: str) -> list[bytes]:
    """The values that an option has in the recorded cases."""
    cases = map(json.loads, (_FIXTURES / "conformance" / "mx" / suite).read_bytes().splitlines())
    arguments: Iterable[str] = (argument for case in cases for step in case["steps"] for argument in step)
    return [argument.removeprefix(option).encode("latin-1") for argument in arguments if argument.startswith(option)]


def _profiles() -> list[bytes]:
    # The first lines only: a whole profile takes too long to compile for each mutation.
    starts = [path.read_bytes()[:2000].rpartition(b"\n\n")[0] for path in sorted(BUILT_IN.glob("*.toml"))]
    manual = (ROOT / "docs" / "profiles.md").read_bytes().split(b"```toml\n")[1:]
    examples = [block.partition(b"```")[0] for block in manual]
    return starts + [text if b"extends" in text else b'extends = "libri"\n' + text for text in examples]


_FDTS = [
    b"W:LIBRI\r\nF:LIBRI\r\n***\r\n" + b"T\xa1tulo".ljust(30) + b"tsr".ljust(20) + b"24 500 0 1\r\n",
    "F|24|Título|0|1|tsr||X\nS||Subtítulo|0|0|s||X\n".encode(),
]
_SEARCHES = [b'(AGUA + RIO$) * "SAN JUAN"/(24,65) ^ MAR', b"A (G) B (F) C . D $$ E", b"A or B and not (C and D)/(24)"]
_SH = b"""cd $(dirname $0); A=${1:-a}
cat >a.in <<E\npft=v$N/\nE\nN=`$C/mx $A in=a.in "fst=1 0 v1" tab/width:9=v1`\n"""
_BAT = b"""set B=a\r\nif exist %B%.mst (echo 1 2>t & retag %B% t)
for %%f in (a b) do %C%\\mxtb %%f x "5:v1^a" to=%1\r\n"""
_BINARY = b"\0 \0\0\0\0 \xff\xff \xff\xff\xff\x7f \0\0\0\x80 \xff\x7f \1\0\0\0"
_TEXT = b"\0 \r \n \x1a \xef\xbb\xbf \xff\xfe \xa4 \xc3 0 99999 " + b"9" * 5000 + b" "
_ESCAPES = _TEXT + b"&#xD800; &#x0; &#x1F; \x1b \x1b( \x1b$1 \x1b$, \x1bb \x1b(N \xe2 "
_TYPED = _TEXT + "² ٣ ½ İ ß \u0301 \xa0 \t . , ; : - / ( ) ".encode()
_IN_A_DUMP = _TYPED + b'\n!ID \n!v001! \n!v002! \n!v003! \n!v005! \n!v020! ^a ^ = + @ " 31/02/2025 00/00/00 31/12/9999 '
_IN_MARC = _TYPED + b"\n=001 \n=020 \n=245 \n=250 \n=773 \n=952 \n=999 $a $b $c $n $p $w t.2 2a.ed. \x1f \x1e "
_IN_TOML = _TEXT + b"[ ] { } \" ' = . , ( \\ 1 true nan [] {} "

TARGETS = {
    "master": Target(_read_master, _masters, _BINARY),
    "master-alone": Target(partial(_read_database, "alone.mst"), lambda: [m[_XRF_SIZE:] for m in _masters()], _BINARY),
    "iso": Target(partial(_read_database, "export.iso"), _iso_exports, _TEXT + b"# ## \x1e \x1d - + _ 00000 4500"),
    "id": Target(partial(_read_database, "dump.id"), _id_dumps, _TEXT + b"\n!ID \n!v !v65536! ! 2147483647"),
    "fdt": Target(lambda data: read_fdt(_saved("base.fdt", data)), lambda: _FDTS, _TEXT + b"| *** \t \xc2\xb2"),
    "iso2709": Target(_read_marc, partial(_marc_files, ".mrc"), _ESCAPES + b"\x1d \x1e \x1f 200 100"),
    "mrk": Target(_read_marc, partial(_marc_files, ".mrk"), _ESCAPES + b"\n=LDR \n= $ \\ {acute} {E2} {1F} { }"),
    "marcxml": Target(
        _read_marc,
        partial(_marc_files, ".xml"),
        _ESCAPES + b'<record> </record> <subfield> </datafield> <!-- --> <![CDATA[ &e; <!ENTITY "" marc:',
    ),
    "format": Target(
        _run_format,
        lambda: _recorded("pft.jsonl", "pft=") + _files("scripts/libri-job/*.p*"),
        _TEXT + b"( ) , ' \" | [ ] .. * . / # - + := v40 v70^i d1 n1 x9 c9 s1 e1 1e999 mhu mfn iocc last break "
        b"continue lw(2) lw( s( f( val( size( ref(1, newline('') datex( type( left( proc('d40') if then fi not",
    ),
    "proc": Target(
        _run_proc,
        lambda: [text.replace(b"'", b"") for text in _recorded("proc.jsonl", "proc=")],
        _TEXT + b"d a h s = < > </ # / * . , R G X Gsplit= /clean words",
    ),
    "search": Target(_search, lambda: _SEARCHES, _TEXT + b'( ) + * ^ " $ . /( , (G) #1 and not'),
    "script": Target(
        _compile_script,
        lambda: _files("scripts/bibun-job/**/*.xis"),
        _TEXT + b'< > </ " = <!-- --> <pft> </pft> <do> </do> <loop> <include> tag= action= split= from= name= /',
    ),
    "inverted": Target(_read_inverted, _inverted_files, _BINARY),
    "sh": Target(
        partial(_check_job, "job.sh"),
        lambda: [*_files("fixtures/jobs/*/*.sh"), _SH],
        _TEXT + b"' \" ` \\ $ ${ } $( ( ) ; & | # < > >> <<E \nE\n = $1 . cd for in mx wxis in= cipar= @ job.sh",
    ),
    "bat": Target(
        partial(_check_job, "job.bat"),
        lambda: [*_files("scripts/*/*.bat"), _BAT],
        _TEXT + b'" ^ % %% %1 %~dp0 ! ( ) & | < > >> = == : @ \\ set if for in do call cd echo mx in= job.bat',
    ),
    "profile": Target(
        lambda data: load_profile(str(_saved("own.toml", data))),
        _profiles,
        _IN_TOML + b"\n[fields.24]\n \nmonograph=1\n \nname=1\n \nall=[]\n",
    ),
    "corrections": Target(
        lambda data: _convert("books.id", profile=_saved("own.toml", data)),
        _after_converting(
            lambda: _files("fixtures/named-catalogue.toml") + _files("fixtures/second-release/page.toml")
        ),
        _IN_TOML
        + b"record= nth= add= copies- : ^ \\n \\u0000 \nsample=1\n \nname=[]\n \n[catalogue]\n \ncatalogue=1\n",
    ),
    "members": Target(_convert_members, partial(_files, "fixtures/circulation/socios.id"), _IN_A_DUMP),
    "members-profile": Target(
        lambda data: _convert_members(_files("fixtures/circulation/socios.id")[0], str(_saved("own.toml", data))),
        partial(_files, "fixtures/circulation/members-profile.toml"),
        _IN_TOML + b"abcd campi libri loan.copy member.born suspension.until keep title \n[codes.loan-status]\n",
    ),
    "members-file": Target(_read_members, _after_converting(_members_files), _TYPED + b'" "" cardnumber -R1'),
    "loans": Target(
        _convert_loans, _after_converting(partial(_files, "fixtures/circulation/prestamos.id")), _IN_A_DUMP
    ),
    "dates": Target(
        _read_dates,
        _lines("3/4/25\n13/4/25", "20250403\n250403", "3 de abril de 2025 10:30 p.m.", "2025-04-03T23:59:59Z", "45750"),
        _TYPED + b"h am feb 29 31 00 9999 24:00",
    ),
    "names": Target(
        _cut_names,
        _lines("de la Nada, José", "Ana María de los Ríos\nPAZ Juan", "Ficticio J. C.\nEscuela 12"),
        _TYPED + b"de la y Ana PAZ",
    ),
    "authorities": Target(
        _convert_authorities,
        _after_converting(partial(_files, "fixtures/circulation/autoridades.id")),
        _IN_A_DUMP + b"\n!v008! \n!v100! \n!v150! \n!v400! \n!v450! \n!v500! ^d ^w ^x #",
    ),
    "merge": Target(lambda data: _merge(_saved("given.mrk", data)), _records_to_merge, _IN_MARC),
    "koha-export": Target(
        lambda data: _merge("books.mrc", into=_saved("koha.mrc", data)), _after_converting(_koha_exports), _IN_MARC
    ),
    "pairs": Target(
        lambda data: _merge(_FIXTURES / "union" / "reprints.mrk", profile=_saved("own.toml", data)),
        _answers,
        _IN_TOML + b"_ - 1_ 2_ no s\xc3\xad \npairs=1\n",
    ),
    "inventory-numbers": Target(
        _read_numbers,
        _lines(
            "1520; 1521 y 1522", "A 100-105", "1520 ej.2, 1521 (v. 3)", "1520/1521 1522", "P 22962_1", "no tiene número"
        ),
        _TYPED + b"% + _ al y ej.",
    ),
    "personal-data": Target(
        _screen,
        _lines("Donado por la Sra. Paz. DNI 99.000.100", "Lo tiene el socio 12, tel. 4000-0000", "20250403^mlopez"),
        _TYPED + b"@ + ^ dni tel prestado editorial",
    ),
    "provenance": Target(
        lambda data: read_provenance(_text(data)),
        _lines("Compra Librería El Compás /2011", "Donación: Ana Paz (Lima), 1990", "Canje Universidad del Sur S.A."),
        _TYPED + b"Compra Sra. J. S.A. 1990",
    ),
}
