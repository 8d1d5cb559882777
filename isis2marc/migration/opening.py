"""From an input and the user's options to a catalogue that the pipeline can convert."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from formats.authorities.recognition import holds_authorities
from formats.catalogues.catalogue import DESCRIBED, MARC_FILE, MARC_IN_ISIS, PRINTED, Catalogue
from formats.catalogues.copy_base import find_copies
from formats.draft import Context
from formats.guessing.choosing import Interpretation, as_it_is, interpret
from formats.koha.codes import unfit_codes
from formats.lost_copies.recovering import with_lost_copies
from formats.marc.dialect import DIALECTS, MARC21
from formats.marcfiles.in_isis import to_isis
from formats.marcfiles.reading import MarcFile, marc_kind
from formats.profiles.applicability import rules_not_for_marc, rules_not_for_marc_file, rules_not_for_printing
from formats.profiles.loading import built_in, load_profile, profile_from_text
from formats.profiles.model import Profile
from formats.profiles.recognition import SAMPLE_SIZE, tell_format
from formats.sources.database import DatabaseSource
from formats.sources.marc_file import MarcFileSource
from formats.sources.source import RecordSource
from isis.database import Database, open_database
from isis.messages import Finding, IsisError, Message, ignore
from isis.opening import locate
from isis.record import Record
from isis2marc.migration.authorities import open_authorities, take_preferred_forms
from isis2marc.migration.other_commands import how_to_convert

_TO_TELL_AUTHORITIES = 50  # records
_OTHER_KINDS = {
    "members": Message("a list of members or readers"),
    "loans": Message("a list of loans"),
    "requests": Message("a list of readers' requests"),
    "authorities": Message("a list of authorities: the names and subjects that a catalogue may use"),
    "suppliers": Message("a list of suppliers"),
    "copies": Message("a list of copies, whose catalogue is another database"),
    "gizmo": Message("a table of codes or a gizmo"),
    "other": Message("a table of something other than books"),
}


class UnknownFormatError(IsisError):
    """A database that can be read, but is no catalogue."""


@dataclass(frozen=True)
class Options:
    """How to read and convert an input. Anything left out is told from its content."""

    encoding: str | None = None
    profile: str | Profile | None = None
    branch: str | None = None
    item_type: str | None = None
    target: str = "marc21"
    gizmos: Sequence[str] = ()
    procs: Sequence[str] = ()
    pft: str | None = None
    authorities: Path | None = field(default=None, repr=False)  # whose preferred forms replace the rejected ones
    findings: Sequence[Finding] = field(default=(), repr=False)  # known of the input from elsewhere


def open_catalogue(path: Path, options: Options) -> Catalogue:
    catalogue = _open(path, options)
    catalogue.findings += options.findings
    catalogue.findings += unfit_codes(catalogue.context)
    if options.authorities:
        try:
            take_preferred_forms(catalogue, _open(options.authorities, Options()))
        except BaseException:
            catalogue.close()
            raise
    return catalogue


def _open(path: Path, options: Options) -> Catalogue:
    profile = load_profile(options.profile) if isinstance(options.profile, str) else options.profile
    path, encoding = locate(path), options.encoding or (profile.settings.encoding if profile else None)
    if kind := marc_kind(path):
        return _open_marc_file(MarcFile(path, kind, encoding), profile, options)
    if options.gizmos or options.procs:
        from isis.batch.editing import open_edited

        database = open_edited(path, encoding, options.gizmos, options.procs)
    else:
        database = open_database(path, encoding)
    try:
        if options.pft:
            return _open_printed(database, profile, options, options.pft)
        if (profile is None or profile.is_marc) and holds_authorities(database.sample(_TO_TELL_AUTHORITIES)):
            return open_authorities(DatabaseSource(database), profile, options.target)
        interpretation = interpret(database, profile)
        if interpretation.other_kind:
            seems, how = how_to_convert(database, interpretation.other_kind) or (None, "")
            raise UnknownFormatError(
                "{path} is not a catalogue: it seems to be {kind}. Nothing was written. To take it to a spreadsheet: "
                "isis2marc dump {name} --format csv -o table.csv. If it is a catalogue, describe it with "
                "“isis2marc profile init”.{how}",
                path=database.path,
                name=database.path.name,
                kind=seems or _OTHER_KINDS[interpretation.other_kind],
                how=how and Message(" {how}", how=how),
            )
        kind = MARC_IN_ISIS if interpretation.profile.is_marc else DESCRIBED
        catalogue = _catalogue(
            DatabaseSource(database), kind, context_of(interpretation.profile, options), interpretation
        )
        catalogue.findings += rules_not_for_marc(catalogue.profile) if catalogue.profile.is_marc else ()
        return catalogue
    except BaseException:
        database.close()
        raise


def _catalogue(source: RecordSource, kind: str, context: Context, interpretation: Interpretation) -> Catalogue:
    """With the copies that a trial of its first interpretation would lose."""

    def opened(chosen: Interpretation) -> Catalogue:
        linked = find_copies(source.database, chosen.profile) if isinstance(source, DatabaseSource) else None
        return Catalogue(source, kind, replace(context, profile=chosen.profile), chosen, linked)

    catalogue = opened(interpretation)
    if (amended := with_lost_copies(catalogue)) is interpretation:
        return catalogue
    if catalogue.linked:
        catalogue.linked.source.close()
    return opened(amended)


def _open_marc_file(file: MarcFile, profile: Profile | None, options: Options) -> Catalogue:
    try:
        if options.gizmos or options.procs or options.pft:
            raise IsisError("{path} is a MARC file; --proc, --gizmo and --pft are for ISIS databases.", path=file.path)
        if profile and not profile.is_marc:
            raise IsisError(
                "{path} is a MARC file, so its profile can only be marc21, unimarc or ibermarc.", path=file.path
            )
        sample = dict(file.records(1, SAMPLE_SIZE, ignore))
        if sample and all(record.leader[6] == "z" for record in sample.values()):
            return open_authorities(MarcFileSource(file), profile, options.target)
        chosen = profile or built_in(tell_format(file).name or MARC21.name)
        interpretation = as_it_is(chosen, [Record(number, to_isis(record)) for number, record in sample.items()])
        context = replace(context_of(chosen, options), may_be_mixed=profile is None)
        catalogue = _catalogue(MarcFileSource(file), MARC_FILE, context, interpretation)
        catalogue.findings += rules_not_for_marc_file(chosen)
        return catalogue
    except BaseException:
        file.close()
        raise


def _open_printed(database: Database, profile: Profile | None, options: Options, pft: str) -> Catalogue:
    from formats.sources.printed import PrintedSource

    if options.branch or options.item_type:
        raise IsisError("With --pft the format writes the items itself, so --branch and --item-type do not apply.")
    context = Context(profile or profile_from_text('name = "PFT"', "PFT"), target=DIALECTS[options.target])
    catalogue = Catalogue(PrintedSource(database, pft), PRINTED, context, Interpretation(context.profile))
    catalogue.findings += rules_not_for_printing(context.profile)
    return catalogue


def context_of(profile: Profile, options: Options) -> Context:
    branch, item_type = options.branch or profile.settings.branch, options.item_type or profile.settings.item_type
    return Context(profile, branch, item_type, DIALECTS[options.target])
