"""The step that a drop with authorities, members or loans adds; and their files."""

from __future__ import annotations

import io
from typing import Any

from flask import Response, abort, redirect, request, send_file

from formats.catalogues.catalogue import AUTHORITIES
from formats.circulation.members import Category
from formats.circulation.profiles import LOANS, MEMBERS
from formats.data import tables
from formats.data.tables import code_key
from isis.messages import IsisError
from isis2marc.circulation import reports
from isis2marc.circulation.result import CirculationResult, LoansResult, MembersResult
from isis2marc.migration.running import Result
from isis2marc.migration.verdict import Verdict
from isis2marc.reports.files import write_report
from isis2marc.reports.summary import verdict
from isis2marc.web import advice, lending_form
from isis2marc.web.choices import TAKES_AUTHORITIES
from isis2marc.web.lending import FILE_NAMES, Lending
from isis2marc.web.lending_choices import KINDS, LOAN_DAYS, as_profile
from isis2marc.web.naming import with_names
from isis2marc.web.views.common import PATIENCE, Reply, chosen, fragment, in_words, page, route, session

STEP = 8  # its number among the templates; it is shown before the download
_MOST_CATEGORIES = 300


def lending() -> Lending:
    chosen()
    return session().lending or abort(404)


def _verdict(result: Result) -> Verdict:
    return result.verdict_now() if isinstance(result, CirculationResult) else verdict(result)


def _reasons(result: Result) -> list[str]:
    """With each field called by its name."""
    names = {row.tag: row.name for row in result.fields_now()} if isinstance(result, CirculationResult) else {}
    return [with_names(advice.reworded(reason), names.get) for reason in _verdict(result).reasons]


def converted_beside(step: int) -> dict[str, Any]:
    """What a template needs of these files, once they are made; until then the user sees the progress."""
    own = lending()
    if (percent := own.work(PATIENCE)) is not None:
        abort(Response(page("wait", step=step, percent=percent, is_lending=True)))
    attempts = {kind: own.attempt(kind) for kind in FILE_NAMES if own.source(kind)}
    lacking = not chosen().authorities and chosen().choices.get(*TAKES_AUTHORITIES)
    return {
        "lending": own,
        "attempts": attempts,
        "verdict_of": _verdict,
        "reasons_of": _reasons,
        "reports": reports,
        "lacking_authorities": lacking,
    }


def _categories(own: Lending) -> list[tuple[Category, str, bool]]:
    """A row for each of the database's own, as two may have been given one code. The first of a code has its count."""
    result, rows = own.attempt(MEMBERS).result if own.source(MEMBERS) else None, {}
    for category in result.categories if isinstance(result, MembersResult) else ():
        for place, name in enumerate(category.own or [tables.load("circulation/koha")["usual-category"]]):
            rows[code_key(name)] = category, name, not place
    return list(rows.values())[:_MOST_CATEGORIES]


@route("/members")
def members() -> Reply:
    own = lending()
    if not own.offered:
        return redirect("download", 303)
    values = converted_beside(STEP)
    return page(
        "members",
        offers={
            kind: lending_form.offers(result, own.choices(kind))
            for kind in KINDS
            if own.source(kind) and (result := own.last_result(kind))
        },
        menus={kind: lending_form.role_menu(kind) for kind in KINDS},
        translated={code_key(key): to for key, to in (own.choices(MEMBERS).get("codes", "category") or {}).items()},
        code_key=code_key,
        categories=_categories(own),
        loan_days=own.choices(LOANS).get(*LOAN_DAYS) or "",
        error="\n".join(in_words(reason) for _typed, reason in own.refused_codes.values()),
        **values,
    )


@route("/members", "POST")
def choose_for_members() -> Reply:
    """What the form does not name stays as it is."""
    own, form = lending(), request.form
    refused: dict[str, IsisError] = {}
    for kind, held in own.offered.items():
        numbered = {str(number): one.path for number, one in enumerate(held)}
        # The rest of the form speaks of the database that was shown.
        if kind in KINDS and numbered.get(form.get(f"shown:{kind}", ""), own.source(kind)) == own.source(kind):
            choices, errors = lending_form.with_form(own.choices(kind), kind, form)
            own.apply(kind, choices)
            refused |= errors
        if f"source:{kind}" in form:
            own.pick(kind, numbered.get(form[f"source:{kind}"]))
    own.refused_codes = {name: (form[name], error.message) for name, error in refused.items()}
    if (kind := form.get("confirm", "")) in KINDS and own.source(kind):
        result = own.attempt(kind).result
        if isinstance(result, CirculationResult):
            own.apply(kind, lending_form.confirmed(own.choices(kind), result))
    if "replace" in form:
        source = own.source(AUTHORITIES) if form["replace"] else None
        chosen().apply(chosen().choices.set(*TAKES_AUTHORITIES, to=source and source.name))
        chosen().forget_earlier()
    if "keep" in form:
        return fragment("kept_codes", refused=own.refused_codes)
    return redirect("download" if "next" in form and not refused else "members", 303)


@route("/members-file")
def file_beside() -> Reply:
    own, kind, part = lending(), request.args.get("of", ""), request.args.get("part", "")
    if kind not in FILE_NAMES or not own.source(kind):
        abort(404)
    data, name = io.BytesIO(), f"{kind}.{part}"
    if part == "toml" and kind in KINDS:
        data.write(as_profile(own.choices(kind), kind, chosen().identity).encode())
        own.mark_saved(kind)
    elif not (result := own.attempt(kind).result):
        raise IsisError("{reason}", reason=own.attempt(kind).refusal)
    elif part == "html" and isinstance(result, CirculationResult):
        data.write(reports.report_of(result, ".html"))
    elif part == "html":
        write_report(result, ".html", data)
    else:
        path = result.list_file if part == "list" and isinstance(result, LoansResult) else result.output
        assert path
        data.write(path.read_bytes())
        name = path.name
    data.seek(0)
    return send_file(data, "application/octet-stream", as_attachment=True, download_name=name)
