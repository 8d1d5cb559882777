"""Opening a database of authorities: to convert it, or for the preferred forms that it gives a catalogue."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace

from formats import pipeline
from formats.authorities.recognition import authority_profile
from formats.authorities.rejected_forms import rejected_forms
from formats.catalogues.catalogue import AUTHORITIES, Catalogue
from formats.catalogues.survey import Survey
from formats.draft import Context
from formats.guessing.choosing import Interpretation
from formats.marc.dialect import MARC21
from formats.profiles.model import Profile
from formats.sources.source import RecordSource
from isis.messages import Finding, IsisError

_SPAN = 500


def open_authorities(source: RecordSource, named: Profile | None, target: str) -> Catalogue:
    if target != MARC21.name:
        raise IsisError("{path} holds authorities, which are written only as MARC 21.", path=source.path)
    profile = authority_profile(named)
    return Catalogue(source, AUTHORITIES, Context(profile), Interpretation(profile))


def take_preferred_forms(catalogue: Catalogue, authorities: Catalogue) -> None:
    """From the authority records as they would be written, so that the two files agree."""
    with closing(authorities), closing(Survey(authorities.profile)) as survey:
        if authorities.kind != AUTHORITIES:
            raise IsisError(
                "{path} does not hold MARC 21 authorities. Check the name after --authorities.", path=authorities.path
            )
        authorities.context = replace(authorities.context, keeps_ledger=False)
        survey.resolve()
        met: list[Finding] = [*authorities.findings]
        spans = authorities.source.spans(_SPAN)
        drafts = (d for span in spans for d in pipeline.convert(authorities, span, survey.of_range(*span), met.append))
        catalogue.rejected_forms = rejected_forms(draft.marc for draft in drafts if draft.marc)
        catalogue.files += authorities.files
        if any(finding.code == "damaged-record" for finding in met):
            catalogue.findings.append(Finding("authorities-damaged"))
