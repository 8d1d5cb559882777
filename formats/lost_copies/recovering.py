"""Amending how a catalogue is read, so that it loses no copies."""

from __future__ import annotations

from dataclasses import replace

from formats.catalogues.catalogue import Catalogue
from formats.catalogues.correcting import fields_of
from formats.guessing.choosing import Interpretation
from formats.guessing.columns import columns_of, label
from formats.guessing.weighing import FAIR, Guess, Reason
from formats.lost_copies.beside import copies_beside
from formats.lost_copies.rules import copy_fields, rules_for_lost_copies
from formats.lost_copies.trial import census_of_a_sample
from formats.profiles.loading import amended, extended
from formats.profiles.model import Table
from formats.profiles.recognition import SAMPLE_SIZE
from isis.messages import Finding
from isis.record import Record, split_subfields

_AS_A_COPY = Guess("copy", FAIR, (Reason("shape", "unique", FAIR, 1.0),))


def with_lost_copies(catalogue: Catalogue) -> Interpretation:
    """The catalogue's own interpretation, if there is nothing to add to it."""
    interpretation, database = catalogue.interpretation, catalogue.database
    if database and not catalogue.linked and not _lists_copies(catalogue) and (found := copies_beside(database)):
        if found.copies:
            return _with(
                interpretation, {"copies": found.copies}, [Finding("copies-beside-joined", tag=found.path.name)]
            )
        return _with(interpretation, {}, [Finding("copies-beside", tag=found.path.name)])
    census, sample = census_of_a_sample(catalogue)
    if census.unused or census.run_together:
        records = [Record(one.mfn, [(int(t), text) for t, text in fields_of(one) if t.isdecimal()]) for one in sample]
        columns = columns_of(records, database.field_tables if database else (), is_marc=catalogue.profile.is_marc)
        if rules := rules_for_lost_copies(catalogue.profile, census, columns):
            findings = [Finding("copies-guessed", tag=label(key)) for key in rules]
            table = {"fields": {str(tag): rule for (tag, _), rule in rules.items()}}
            guesses = {
                key: guess for key, guess in interpretation.guesses.items() if str(key[0]) not in table["fields"]
            }
            return replace(_with(interpretation, table, findings), guesses=guesses | dict.fromkeys(rules, _AS_A_COPY))
    return interpretation


def _lists_copies(catalogue: Catalogue) -> bool:
    """Whether a fair share of its records have a field that may hold inventory numbers."""
    assert catalogue.database
    keys, sample = {one.key for one in copy_fields(catalogue.profile)}, catalogue.database.sample(SAMPLE_SIZE)
    tags = {tag for tag, _ in keys}
    found = ((record, tag, text) for record in sample for tag, text in record.fields if tag in tags)
    numbered = {
        record.mfn for record, tag, text in found if any((tag, c.lower()) in keys for c, _ in split_subfields(text))
    }
    return 5 * len(numbered) >= len(sample)


def _with(interpretation: Interpretation, table: Table, findings: list[Finding]) -> Interpretation:
    return replace(
        interpretation,
        profile=amended(interpretation.profile, table),
        table=extended(interpretation.table, table),
        findings=[*interpretation.findings, *findings],
    )
