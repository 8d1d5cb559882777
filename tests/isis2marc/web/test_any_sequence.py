"""Random sequences of the page's actions, held against a plain model of what the user chose."""

import re
import tempfile
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run

import isis2marc
from tests.isis2marc.web.requesting import User, form_with
from tests.support import make_database, read_marc

TITLES = {"uno": ["Canción del mar", "Árbol caído", "Sur"], "dos": ["Río abajo", "Niño", "Otoño en París"]}
MFNS = st.integers(1, 3)


def stored(name):
    book = "24 ^t{}|100 ^aPaz^nAna|43 ^lLima^eSur|45 1990|70 ^i{mfn}1|70 ^i{mfn}2"
    return [book.format(title, mfn=mfn) for mfn, title in enumerate(TITLES[name], 1)]


@dataclass
class Model:
    """What was chosen for one catalogue. Corrections are by MFN, and then by what they are of."""

    branch: str = ""
    encoding: str = ""
    format: str = "libri"
    withholds_year: bool = False
    corrections: dict = field(default_factory=lambda: {1: {}, 2: {}, 3: {}})

    def title(self, name, mfn):
        as_read = TITLES[name][mfn - 1].encode("cp850").decode(self.encoding or "cp850")
        return as_read + self.corrections[mfn].get("title", "")

    def copies(self, mfn):
        return [number for number in (f"{mfn}1", f"{mfn}2") if number not in self.corrections[mfn]]


class Page(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.user = User(Path(tempfile.mkdtemp(dir=".")).resolve() / "desk")
        self.models, self.name, self.files, self.last, self.stale = {}, "", {}, None, None

    def teardown(self):
        self.user.close()

    @property
    def model(self):
        return self.models[self.name]

    def send(self, path, **form):
        self.last = path, form | self.user.state()
        assert self.user.send(path, **self.last[1]).status_code == 303

    def correct(self, mfn, words, action):
        self.send("/correct", **form_with(self.user.see(f"/correct?mfn={mfn}"), words), action=action)

    @initialize(name=st.sampled_from(list(TITLES)))
    def start(self, name):
        self.drop(name, with_profiles=False)

    @rule(name=st.sampled_from(list(TITLES)), with_profiles=st.booleans())
    def drop(self, name, with_profiles):
        """Or resume, with the profiles of both catalogues."""
        files = self.files if with_profiles else {}
        self.stale = self.name and self.user.state()
        self.user.drop_database(Path(f"{name}.mst"), *(f"{one}.toml" for one in files))
        self.name, self.last, self.brought = name, None, deepcopy(files)
        self.models = {name: deepcopy(files.get(name)) or Model()}

    @rule()
    def change_catalogue(self):
        other = next(name for name in TITLES if name != self.name)
        if other not in self.models:
            self.user.add(f"{other}.mst", f"{other}.xrf")
            self.models[other] = self.brought.get(other) or Model()
        self.stale = self.user.state()
        self.send("/choose", **form_with(self.user.see("/choose"), f"<strong>{other}"))
        self.name = other

    @rule()
    def save(self):
        self.user.save(f"{self.name}.toml")
        self.files[self.name] = deepcopy(self.model)

    @rule(branch=st.sampled_from(["", "UNO", "DOS"]))
    def choose_library(self, branch):
        self.send("/koha", branch=branch)
        self.model.branch = branch

    @rule(encoding=st.sampled_from(["", "cp850", "cp437"]))
    def change_encoding(self, encoding):
        self.send("/found", encoding=encoding)
        self.model.encoding = encoding

    @rule(name=st.sampled_from(["libri", "guess"]))
    def change_format(self, name):
        self.send("/found", format=name)
        self.model.withholds_year &= name == self.model.format
        self.model.format = name

    def menu_of_the_year(self):
        page = self.user.see("/settle")
        return re.search(r'Field 45(?:(?!<li).)*?name="(role-\d+)"(.*?)</select>', page, re.DOTALL).groups()

    @rule(withholds=st.booleans())
    def choose_for_a_field(self, withholds):
        form = {self.menu_of_the_year()[0]: "withhold" if withholds else ""} | self.user.state()
        assert self.user.send("/settle", **form).status_code == 200
        self.model.withholds_year, self.last = withholds, None

    @rule(mfn=MFNS, ending=st.sampled_from(["", " bis", " según él"]))
    def correct_title(self, mfn, ending):
        page, made = self.user.see(f"/correct?mfn={mfn}"), self.model.corrections[mfn]
        made["title"] = ending
        boxes = len(re.findall(f'id="box-{mfn}-1-', page))
        text = [self.model.title(self.name, mfn), *[""] * (boxes - 1)]
        self.send("/correct", mfn=mfn, action="replace", place=0, tag=24, text=text)
        if not ending:
            del made["title"]

    @rule(mfn=MFNS)
    def leave_out_record(self, mfn):
        self.send("/correct", mfn=mfn, action="record")
        self.model.corrections[mfn]["record"] = True

    @rule(mfn=MFNS, place=st.integers(0, 1))
    def remove_a_copys_field(self, mfn, place):
        if copies := self.model.copies(mfn)[place:]:
            self.correct(mfn, f'type="text" value="{copies[0]}"', "remove")
            self.model.corrections[mfn][copies[0]] = True

    @precondition(lambda self: self.name and self.model.format == "libri")
    @rule(mfn=MFNS, place=st.integers(0, 1))
    def leave_out_copy(self, mfn, place):
        if (copies := self.model.copies(mfn)[place:]) and "record" not in self.model.corrections[mfn]:
            self.correct(mfn, f'name="inventory" value="{copies[0]}"', "copy")
            self.model.corrections[mfn][copies[0]] = "left out"

    @precondition(lambda self: self.name and any(self.model.corrections.values()))
    @rule(data=st.data())
    def undo(self, data):
        made = [(mfn, *pair) for mfn, own in self.model.corrections.items() for pair in enumerate(own)]
        mfn, place, what = data.draw(st.sampled_from(made))
        self.send("/correct", mfn=mfn, action="undo", place=place)
        del self.model.corrections[mfn][what]

    @precondition(lambda self: self.last)
    @rule()
    def repeat_the_last_request(self):
        assert self.user.send(self.last[0], **self.last[1]).status_code == 303

    @precondition(lambda self: self.stale)
    @rule()
    def type_in_a_tab_left_behind(self):
        assert self.user.send("/koha", branch="STALE", **self.stale).status_code == 400

    @invariant()
    def everything_agrees(self):
        user, model = self.user, self.model
        Path("page.mrc").write_bytes(user.client.get("/file").data)
        kept = [mfn for mfn, made in model.corrections.items() if "record" not in made]
        records = read_marc("page.mrc")
        assert len(records) == len(kept)
        assert f'name="branch" value="{model.branch}"' in user.see("/koha")
        assert ('value="withhold" selected' in self.menu_of_the_year()[1]) == model.withholds_year
        assert all(("1990" in str(record)) != model.withholds_year for record in records)
        summary = user.see("/found")
        assert f'<option value="{model.format}" selected>' in summary
        assert ("You chose" in summary) == bool(model.encoding)
        assert model.format != "libri" or "no longer apply" not in summary
        for mfn, made in model.corrections.items():
            page = user.see(f"/correct?mfn={mfn}")
            assert (page.count('value="undo"'), "This record is left out" in page) == (len(made), mfn not in kept)
            if mfn in kept:
                record, card = records[kept.index(mfn)], page.partition('class="ficha"')[2].partition("</article>")[0]
                assert (record["245"]["a"] in card, model.title(self.name, mfn) in str(record)) == (True, True)
                items = record.get_fields("952")
                assert re.findall(r"<tr><td>(\d+)", card) == [item["p"] for item in items if "p" in item]
                assert not model.branch or all(item["a"] == model.branch for item in items)
                if model.format == "libri":
                    assert record["245"]["a"].rstrip(" /.") == model.title(self.name, mfn)
                    assert [item["p"] for item in items] == model.copies(mfn)
        isis2marc.convert(f"{self.name}.mst", "cli.mrc", profile=user.save("now.toml"), force=True).close()
        assert Path("cli.mrc").read_bytes() == Path("page.mrc").read_bytes()


def test_the_page_agrees_with_a_model_of_the_choices_after_every_action():
    for name in TITLES:
        make_database(*stored(name), name=f"{name}.mst")
    chosen = settings(
        max_examples=8, stateful_step_count=25, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )
    run(seed(25)(Page), settings=chosen)
