"""The one way from several catalogues to one file. The command, the API and the page all call `merging`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, TypeVar

from formats.catalogues.catalogue import Catalogue
from formats.findings import kind_of
from formats.koha.export_file import is_empty_export, open_unmended
from formats.marc.dialect import MARC21
from formats.marc.record import MarcRecord
from formats.marcfiles.reading import MarcFile
from formats.marcfiles.writing import OUTPUT_FORMATS, OutputFormat
from formats.profiles.loading import profile_files
from isis.files import PendingFile, commit_together, same_file
from isis.messages import Finding, IsisError
from isis.parallel import Workers, choose_jobs
from isis2marc.migration import running
from isis2marc.migration.listing import Listed
from isis2marc.migration.log import as_row
from isis2marc.migration.marc_output import Output, open_output
from isis2marc.migration.opening import Options, open_catalogue
from isis2marc.migration.output_names import check_output
from isis2marc.migration.progress import Steps
from isis2marc.migration.worker import Detail
from isis2marc.reports.files import REPORT_SUFFIXES
from isis2marc.reports.headers import spreadsheet_opening
from isis2marc.union import in_koha
from isis2marc.union.barcodes import settle_clashes
from isis2marc.union.editions import IMPORTED_BEFORE, Editions, combined
from isis2marc.union.entries import KOHA_ITEM, Entrant, pack_draft, pack_export
from isis2marc.union.links import Links
from isis2marc.union.numbering import CatalogueFacts, give_numbers
from isis2marc.union.report import write_merge_report
from isis2marc.union.result import NOT_WRITTEN, Merged
from isis2marc.union.store import KOHA, MergeStore
from isis2marc.union.writing import Destination, SourceEntry, Writer

T = TypeVar("T")
SUFFIXES_FOR_KOHA = (".mrc", ".xml", ".mrk")  # in which what Koha lacks can be written
_ENOUGH_FOR_JOBS = 6000  # records in all
_ENOUGH_FOR_ONE_JOB = 1000  # of one catalogue, for which the processes are started anew
# How long each stage takes for one record, relative to the others.
_READING, _RECOGNISING, _MATCHING, _WRITING = 8, 2, 1, 2


class Input(NamedTuple):
    path: Path
    options: Options = Options()
    name: str = ""  # in the report; by default, its path


@dataclass
class Request:
    inputs: Sequence[Input]
    output: Path
    into: Path | None = None  # Koha's export
    report: Path | None = None
    # Whether each pair is one edition, by its key. These are added to the answers in the inputs' profiles.
    answers: Mapping[str, bool] | None = None
    force: bool = False
    jobs: int | None = 1
    # Known from looking through a folder, or from the command: what the result must tell, and what no output replaces.
    findings: Sequence[Finding] = ()
    skipped: Mapping[str, str] | None = None
    other_files: Sequence[Path] = ()


def merging(request: Request) -> Steps[Merged]:
    """Raises `IsisError` if an input cannot be read. Closed before its end, it leaves no file."""
    with ExitStack() as stack, ExitStack() as unless_finished:
        catalogues: dict[str, Catalogue] = {}
        for name, given in _by_name(request.inputs).items():
            options = replace(given.options, target=MARC21.name)
            catalogues[name] = stack.enter_context(closing(open_catalogue(given.path, options)))
            yield 0, 1
        export = _open_export(request.into) if request.into else None
        if export:
            stack.callback(export.close)
        _check_request(request, list(catalogues.values()), export)
        chosen = OUTPUT_FORMATS[request.output.suffix.lower()]
        if chosen is OUTPUT_FORMATS[".csv"]:
            chosen = chosen._replace(opening=spreadsheet_opening())
        file = stack.enter_context(closing(open_output(request.output, chosen)))
        report = PendingFile(request.report) if request.report else None
        if report:
            stack.callback(report.discard)
        merged = Merged(MergeStore(), output=request.output, into=request.into, skipped=dict(request.skipped or {}))
        unless_finished.callback(merged.close)
        yield from _Run(request, catalogues, export, merged).steps(chosen, file)
        written = file.finish()
        if report:
            write_merge_report(merged, report.path.suffix, report.file)
            written.append(report)
        commit_together(written)
        unless_finished.pop_all()
    return merged


def _by_name(inputs: Sequence[Input]) -> dict[str, Input]:
    """In the order of their names, so that the order in which they were given changes nothing."""
    if not inputs:
        raise IsisError("There is no catalogue to merge. Name at least one.")
    named: dict[str, Input] = {}
    for given in sorted(inputs, key=lambda given: (given.name or str(given.path), str(given.path))):
        name = given.name or str(given.path)
        named[f"{name} ({len(named) + 1})" if name in named else name] = given
    return named


def _open_export(path: Path) -> MarcFile | None:
    """None if Koha has no records."""
    if is_empty_export(path):
        return None
    if export := open_unmended(path):
        return export
    raise IsisError(
        "{path} is not a MARC file. --into takes Koha's export of its catalogue, as MARC or XML.", path=path
    )


def _check_request(request: Request, catalogues: list[Catalogue], export: MarcFile | None) -> None:
    for place, catalogue in enumerate(catalogues):
        if any(same_file(catalogue.path, other.path) for other in catalogues[:place]):
            raise IsisError("{path} is given twice, which would double its copies. Name it once.", path=catalogue.path)
        if request.into and not catalogue.profile.settings.items_are_for_koha:
            raise IsisError(
                'The profile of {path} says items = "852", and Koha makes no copies of those. Remove that line.',
                path=catalogue.path,
            )
    profiles = [given.options.profile for given in request.inputs if isinstance(given.options.profile, str)]
    inputs = [path for catalogue in catalogues for path in catalogue.files] + [*request.other_files]
    inputs += [path for name in profiles for path in profile_files(name)] + ([export.path] if export else [])
    inputs += [request.into] if request.into else []
    suffixes = SUFFIXES_FOR_KOHA if request.into else OUTPUT_FORMATS
    check_output(request.output, inputs, force=request.force, suffixes=suffixes)
    if request.report:
        check_output(request.report, inputs, force=request.force, suffixes=REPORT_SUFFIXES)
        if same_file(request.output, request.report):
            raise IsisError(
                "The output and the report are both {path}. Give each a name of its own.", path=request.output
            )


def _not_yet(record: MarcRecord) -> bytes:
    """A record is encoded only once it has been joined."""
    return b""


class _Run:
    def __init__(
        self, request: Request, catalogues: dict[str, Catalogue], export: MarcFile | None, merged: Merged
    ) -> None:
        self.request, self.catalogues, self.export, self.merged = request, catalogues, export, merged
        self.store = merged.store
        self.sources = [
            CatalogueFacts(
                one.path.stem.encode("utf-8", "replace").decode(),
                one.profile.is_marc,
                one.profile.settings.cataloguing_language,
            )
            for one in catalogues.values()
        ]
        self.size = sum(catalogue.size for catalogue in catalogues.values())
        self.jobs = choose_jobs(request.jobs, self.size, _ENOUGH_FOR_JOBS)
        self.done, self.total = 0, self.size * (_READING + _MATCHING + _WRITING)
        if export:
            self.total += export.size * _READING + self.size * _RECOGNISING

    def steps(self, output: OutputFormat, file: Output) -> Steps[None]:
        merged, store = self.merged, self.store
        self._report_on_whole(self.request.findings)
        if self.export:
            yield from self._share(self._read_export(self.export), self.export.size * _READING)
        if self.request.into and not store.value("SELECT 1 FROM copies"):
            self._report_on_whole([Finding("export-without-copies", value=self.request.into.name)])
        held_back = OutputFormat(_not_yet, output.limits_fields or output.is_imported)
        detail = Detail.FOR_A_REPORT if self.request.report else Detail.NOTHING
        for source, (name, catalogue) in enumerate(self.catalogues.items()):
            jobs = max(1, min(self.jobs, catalogue.size // _ENOUGH_FOR_ONE_JOB))
            steps = running.run(catalogue, held_back, partial(store.add, source), jobs, detail, pack=pack_draft)
            merged.catalogues[name] = yield from self._share(steps, catalogue.size * _READING)
            merged.catalogues[name].output = merged.output
        if self.export:
            yield from self._share(in_koha.find_imported(store, self.sources), self.size * _RECOGNISING)
        editions = Editions(store, self._answers())
        yield from self._share(editions.find(self.jobs), self.size * _MATCHING)
        self._report_on_whole(Finding("answer-unused", value=pair) for pair in editions.unused_answers)
        if self.export:
            in_koha.find_held_copies(store)
            self._report_on_whole(self._gone())
        self._settle_barcodes()
        give_numbers(store)
        yield from self._share(self._write(output, file), self.size * _WRITING)
        self._count()

    def _share(self, steps: Steps[T], share: int) -> Steps[T]:
        """The steps of one stage, as its share of the whole."""
        with closing(steps):
            while True:
                try:
                    done, total = next(steps)
                except StopIteration as end:
                    self.done += share
                    result: T = end.value
                    return result
                yield self.done + share * min(done, total) // max(1, total), max(1, self.total)

    def _answers(self) -> dict[str, bool]:
        answers = combined(catalogue.profile.pairs for catalogue in self.catalogues.values())
        return answers | dict(self.request.answers or {})

    def _read_export(self, export: MarcFile) -> Steps[None]:
        """A record that cannot be read, or matched by its number, would be imported a second time."""
        spans = [(first, first + running.SPAN - 1) for first in range(1, export.size + 1, running.SPAN)]
        with Workers(export, choose_jobs(self.request.jobs, export.size, _ENOUGH_FOR_JOBS)) as workers:
            for done, read in enumerate(workers.map(pack_export, spans), 1):
                if read.unreadable:
                    raise IsisError("{path} is damaged or cut short. Download Koha's export again.", path=export.path)
                if read.unnumbered:
                    raise IsisError(
                        "{path} has records without Koha's number in 999 $c, so it is not an export of a MARC 21 "
                        "Koha. Make one in Koha, under Export data. To join it as a catalogue, leave out --into.",
                        path=export.path,
                    )
                self.store.add(KOHA, read.packed)
                yield done, len(spans)

    def _gone(self) -> Iterator[Finding]:
        for koha, places in in_koha.gone_from_sources(self.store):
            (_, entry), items = self.store.entry(koha), KOHA_ITEM.read(self.store.record(koha).fields)
            for item in (items[place] for place in places):
                details: dict[str, str | int] = {"title": entry.title, "biblionumber": entry.mfn}
                yield Finding("copy-gone", value=item.number, details=details | {"library": item["library"]})
        for _, entry in map(self.store.entry, in_koha.records_gone(self.store, self.sources)):
            yield Finding("record-gone", value=entry.title, details={"biblionumber": entry.mfn})

    def _settle_barcodes(self) -> None:
        query = "SELECT title FROM entries WHERE id = ?"
        for clash in settle_clashes(self.store):
            code = "barcode-in-koha" if self.store.is_kohas(clash.holder) else "barcode-clash"
            details = {"library": clash.library, "title": self.store.value(query, clash.holder)}
            self._report(clash.record, Finding(code, value=clash.barcode, details=details))
            self.merged.clashes += 1

    def _report_on_whole(self, findings: Iterable[Finding]) -> None:
        self.merged.log.add([as_row(finding, kind_of(finding.code)["severity"]) for finding in findings])

    def _report(self, record: int, finding: Finding) -> None:
        """In the log of the record's own catalogue, whose verdict then counts it."""
        query = "SELECT source, mfn, title FROM entries WHERE id = ?"
        source, mfn, title = self.store.db.execute(query, (record,)).fetchone()
        result = list(self.merged.catalogues.values())[source]
        severity = result.profile.checks.get(finding.code) or kind_of(finding.code)["severity"]
        if finding.code in NOT_WRITTEN:
            result.tally.left_out += 1
        if severity != "off":
            result.log.add([as_row(finding._replace(mfn=mfn), severity)])
            result.log.listing.add([Listed(mfn, title)])

    def _write(self, output: OutputFormat, file: Output) -> Steps[None]:
        merged, destinations = self.merged, self._destinations()
        total = self.store.value("SELECT count(DISTINCT destination) FROM fates")
        tasks = iter(lambda: list(islice(destinations, running.SPAN)), [])
        with Workers(Writer(self.sources, output), self.jobs) as workers:
            for done, written in enumerate(workers.map(Writer.write, tasks), 1):
                file.write(written.encoded)
                merged.new_records += written.new_records
                merged.records_with_new_copies += written.records_with_new_copies
                merged.copies += written.copies
                for record, finding in written.findings:
                    self._report(record, finding)
                yield done * running.SPAN, total

    def _destinations(self) -> Iterator[Destination]:
        store, links = self.store, Links(self.store)
        store.index("fates", "destination")
        store.db.executescript(
            """CREATE TABLE settled AS
            SELECT c.id, c.place, keeper.library AS lost_to, twin.id AS holder, twin.place AS held_at FROM copies c
            LEFT JOIN copies keeper ON keeper.rowid = c.lost_to LEFT JOIN copies twin ON twin.rowid = c.twin
            WHERE c.lost_to OR c.twin;
            CREATE INDEX settled_by_id ON settled (id);"""
        )
        if store.value("SELECT 1 FROM entries WHERE has_links"):
            links.prepare()
        rows = store.db.execute(
            """SELECT destination, n.number, reasons, EXISTS (SELECT 1 FROM settled WHERE id = e.id),
            e.*, traits, record FROM fates JOIN entries e USING (id) JOIN packed USING (id)
            LEFT JOIN numbers n ON n.id = destination ORDER BY destination, fates.id"""
        )
        for (destination, control), listed in groupby(rows, itemgetter(0, 1)):
            members: list[SourceEntry] = []
            for _, _, reasons, is_settled, number, source, *values in listed:
                entry = Entrant._make(values)
                pointers = links.pointers(number, source, entry) if entry.has_links else {}
                member = SourceEntry(number, source, entry, pointers, {}, {}, reasons == IMPORTED_BEFORE)
                if is_settled:
                    self._settle(member, destination)
                members.insert(0 if number == destination else len(members), member)
            yield Destination(control, store.entry(destination)[1] if store.is_kohas(destination) else None, members)

    def _settle(self, member: SourceEntry, destination: int) -> None:
        query = "SELECT place, lost_to, holder, held_at FROM settled WHERE id = ?"
        for place, lost_to, holder, held_at in self.store.db.execute(query, (member.id,)):
            if holder:
                member.held[place] = held_at if holder == destination else None
            else:
                member.lost_barcodes[place] = lost_to

    def _count(self) -> None:
        merged, value, last = self.merged, self.store.value, self.store.in_koha
        merged.joined = value("SELECT count(*) FROM fates WHERE destination != id AND destination > ?", last)
        merged.in_koha = value("SELECT count(*) FROM fates WHERE destination <= ?", last)
        merged.copies_in_koha = value("SELECT count(*) FROM settled WHERE holder AND id > ?", last)
        merged.doubtful = value("SELECT count(*) FROM doubts")
