"""Libraries to merge, and what Koha makes of a file, as far as a merge can tell."""

from pathlib import Path

import pymarc
import pytest

from tests.support import make_database, read_marc


@pytest.fixture
def library():
    """A LIBRI database in a folder of its own under ``net``, with a profile that gives its code."""

    def make(code, *records, settings=""):
        folder = Path("net", code)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "profile.toml").write_text(f'extends = "libri"\n[settings]\nbranch = "{code}"\n{settings}', "utf-8")
        make_database(*(f"40 ES|{record}" for record in records), name=folder / "libri.mst", encoding="utf-8")
        return folder

    return make


class Koha:
    """Imports as the report says to: by 999 $c, ignoring the incoming record, and always adding items."""

    def __init__(self):
        self.records = {}

    def load(self, path):
        for record in read_marc(path):
            items, number = record.get_fields("952"), record.get("999")
            record.remove_fields("952")
            if not number:
                number = pymarc.Field("999", subfields=[pymarc.Subfield("c", str(len(self.records) + 1))])
                record.add_field(number)
                self.records[number["c"]] = record
            for item in items:
                if not item.get("p") or item["p"] not in [barcode for _, barcode, _ in self.copies()]:
                    self.records[number["c"]].add_ordered_field(item)
        return self.export()

    def export(self):
        Path("koha.mrc").write_bytes(b"".join(record.as_marc() for record in self.records.values()))
        return "koha.mrc"

    def copies(self):
        items = (item for record in self.records.values() for item in record.get_fields("952"))
        return sorted((item["a"], item.get("p", ""), item.get("i", "")) for item in items)


@pytest.fixture
def koha():
    return Koha()
