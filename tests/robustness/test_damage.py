"""Old disks, through the command line: what was spared comes out, the loss is named, and the status is 1."""

import json
import random
import re
from pathlib import Path

import pytest

from isis.exports.idfile import encode_id
from isis.exports.iso import encode_iso
from isis.opening import open_source
from isis2marc import convert
from tests.support import make_database, read_marc

COUNT = 12
EVERY = list(range(1, COUNT + 1))
LONG = 6  # the record whose note fills several sectors
NOISES = pytest.mark.parametrize(
    "noise", [bytes(512), b"\xf6" * 512, random.Random(4).randbytes(512)], ids=["00", "F6", "random"]
)
WITH_AND_WITHOUT_XRF = pytest.mark.parametrize("with_xrf", [True, False], ids=["xrf", "alone"])


def note(number):
    return "palabra " * (300 if number == LONG else 70) + f"fin{number}."


@pytest.fixture
def offsets():
    make_database(*(f"24 ^tLibro{n}. | 5 M | 54 ^n{note(n)}" for n in EVERY))
    with open_source(Path("base.mst")) as source:
        return dict(source.offsets(1, COUNT))


def overwrite(name, offset, data):
    with Path(name).open("r+b") as file:
        file.seek(offset)
        file.write(data)


def converted(cli, name):
    """The books that come out, each checked to be whole and its own, and what was said."""
    is_marc = Path(name).suffix in (".mrc", ".mrk", ".xml")
    ran = cli("convert", name, "-o", "out.mrc", "--profile", "marc21" if is_marc else "libri")
    assert ran.status == 1, ran.err
    records = read_marc("out.mrc")
    numbers = [int(record["245"]["a"].removeprefix("Libro").rstrip(".")) for record in records]
    assert [record["500"]["a"] for record in records] == [note(number) for number in numbers]
    if not is_marc:
        dumped = cli("dump", name, "--format", "jsonl")
        titles = [json.loads(line)["fields"][0][1] for line in dumped.out.splitlines()]
        assert (dumped.status, titles) == (1, [f"^tLibro{number}." for number in numbers])
        return numbers, dumped.err
    return numbers, ran.err


def all_but(*lost):
    return [number for number in EVERY if number not in lost]


def exported(suffix):
    path = Path("export" + suffix)
    if encode := {".id": encode_id, ".iso": encode_iso}.get(suffix):
        with open_source(Path("base.mst")) as source:
            path.write_bytes(b"".join(map(encode, source.records())))
    else:
        convert("base.mst", path, profile="libri").close()
    return path


@NOISES
@WITH_AND_WITHOUT_XRF
def test_a_ruined_sector(cli, offsets, noise, with_xrf):
    overwrite("base.mst", (offsets[LONG] // 512 + 2) * 512, noise)
    if not with_xrf:
        Path("base.xrf").unlink()
    numbers, said = converted(cli, "base.mst")
    assert (numbers, f"MFN {LONG}: Damaged record" in said) == (all_but(LONG), True)


@WITH_AND_WITHOUT_XRF
def test_a_cut_master(cli, offsets, with_xrf):
    Path("base.mst").write_bytes(Path("base.mst").read_bytes()[: offsets[9] + 100])
    if not with_xrf:
        Path("base.xrf").unlink()
    numbers, said = converted(cli, "base.mst")
    assert (numbers, "cut short" in said, "MFN 9: Damaged record" in said) == (EVERY[:8], True, True)


@pytest.mark.parametrize("fault", ["short", "stale", "foreign", "control"])
def test_recovery_loses_nothing_and_says_so(cli, offsets, fault):
    if fault == "control":
        overwrite("base.mst", 0, b"\xf6" * 64)
    elif fault == "short":
        Path("base.xrf").write_bytes(Path("base.xrf").read_bytes()[:20])
    else:
        assert cli("mx", "base", *(["to=8"] if fault == "stale" else ["proc='d54'"]), "create=old", "now").status == 0
        Path("old.xrf").replace("base.xrf")
    numbers, said = converted(cli, "base.mst")
    assert (numbers, "records were recovered" in said) == (EVERY, True)


@WITH_AND_WITHOUT_XRF
@pytest.mark.parametrize(
    ("place", "value"),
    [(4, 0x7FFF), (4, 3), (12, 0xFFFF), (14, 0xFFFF), (22, 0xFFFF)],
    ids=["long", "short", "base", "count", "field"],
)
def test_an_absurd_number_in_a_record(cli, offsets, place, value, with_xrf):
    overwrite("base.mst", offsets[3] + place, value.to_bytes(2, "little"))
    if not with_xrf:
        Path("base.xrf").unlink()
    numbers, said = converted(cli, "base.mst")
    assert (numbers, re.findall(r"MFN (\d+): Damaged", said)) == (all_but(3), ["3"])


def test_a_length_that_covers_the_next_records_does_not_hide_them(cli, offsets):
    overwrite("base.mst", offsets[3] + 4, (offsets[8] - offsets[3]).to_bytes(2, "little"))
    Path("base.xrf").unlink()
    assert converted(cli, "base.mst")[0] == EVERY


def test_an_absurd_mfn(cli, offsets):
    overwrite("base.mst", offsets[3] + 3, b"\x7f")
    Path("base.xrf").unlink()
    numbers, said = converted(cli, "base.mst")
    assert (numbers, f"at offset {offsets[3]}" in said) == (all_but(3), True)
    assert cli("mx", "base", "pft=mfn(1),' '", "now").out.split() == list(map(str, numbers))


@NOISES
@pytest.mark.parametrize("suffix", [".id", ".iso", ".mrc", ".mrk", ".xml"])
def test_a_ruined_sector_inside_a_field_of_an_export(cli, offsets, suffix, noise):
    path = exported(suffix)
    overwrite(path, path.read_bytes().index(b"fin5.") + 1500, noise)
    numbers, said = converted(cli, path)
    assert (numbers, "Damaged record" in said) == (all_but(LONG), True)


@NOISES
@pytest.mark.parametrize("suffix", [".id", ".iso", ".mrc", ".mrk", ".xml"])
def test_a_ruined_sector_does_not_join_two_records(cli, offsets, suffix, noise):
    path = exported(suffix)
    overwrite(path, path.read_bytes().index(b"fin3.") - 10, noise)
    numbers, said = converted(cli, path)
    assert (numbers, "Damaged record" in said) == (all_but(3, 4), True)


@pytest.mark.parametrize("suffix", [".id", ".iso", ".mrc", ".mrk"])
def test_a_zeroed_first_sector_of_an_export(cli, offsets, suffix):
    path = exported(suffix)
    overwrite(path, 0, bytes(512))
    assert converted(cli, path)[0] == all_but(1)


def test_marcxml_that_lost_the_start_of_a_record(cli, offsets):
    path = exported(".xml")
    data = path.read_bytes()
    overwrite(path, data.index(b"<record>", data.index(b"fin3.")), bytes(30))
    numbers, said = converted(cli, path)
    assert (numbers, "Damaged record" in said) == (all_but(4), True)


def test_marcxml_cut_between_two_records(cli, offsets):
    data = exported(".xml").read_bytes()
    Path("cut.xml").write_bytes(data[: data.index(b"<record>", data.index(b"fin3."))])
    assert converted(cli, "cut.xml")[0] == [1, 2, 3]


def test_iso_2709_without_record_terminators(cli, offsets):
    Path("joined.mrc").write_bytes(exported(".mrc").read_bytes().replace(b"\x1d", b"\r\n"))
    assert (cli("convert", "joined.mrc", "-o", "out.mrc").status, len(read_marc("out.mrc"))) == (0, COUNT)
