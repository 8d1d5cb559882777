"""Joining: which catalogues, under which library codes, and against which export of Koha's."""

from __future__ import annotations

from flask import Response, abort, redirect, request

from formats.data import tables
from formats.koha.codes import check_code
from formats.profiles.network import check_prefix
from isis.messages import IsisError
from isis2marc.reports.before_import import before_import
from isis2marc.reports.summary import verdict
from isis2marc.union import summary
from isis2marc.union.result import Merged
from isis2marc.web.choices import JOINS_DUPLICATES
from isis2marc.web.joining import merged_in
from isis2marc.web.runs import Attempt
from isis2marc.web.views.common import PATIENCE, Reply, chosen, in_words, page, route, session
from isis2marc.web.views.files import dropped_files, going_to
from isis2marc.web.views.saved import kept_in_browser


def step_of_joining() -> int:
    return 1 if session().joining.is_of_several else 5


def _attempt(step: int) -> Attempt[Merged]:
    """Once the merge has finished; until then the user sees its progress."""
    chosen()
    run = session().joining.run()
    if not run.work(PATIENCE):
        abort(Response(page("wait", step=step, percent=run.percent, is_joining=True)))
    return run.result()


def merged_now(step: int) -> Merged:
    """A merge that is refused leads to the page on which that can be mended."""
    attempt = _attempt(step)
    return merged_in(attempt) if attempt.result else abort(redirect("join", 303))


@route("/catalogues", "POST")
def choose_catalogues() -> Reply:
    own, places = session(), request.form.getlist("database", int)
    if "apart" in request.form:
        own.join([])
        return redirect("choose", 303)
    marked = [found for place, found in enumerate(own.found) if place in places and found.format_name]
    if len(marked) < 2:
        raise IsisError("Mark at least two catalogues to join.")
    own.join(marked, kept_in_browser())
    return redirect("join", 303)


@route("/join")
def overview() -> Reply:
    step = step_of_joining()
    attempt = _attempt(step)
    reasons = [reason for _typed, reason in session().joining.refused.values()]
    error = "\n".join(map(in_words, filter(None, [*reasons, attempt.refusal])))
    return page(
        "join",
        step=step,
        error=error,
        merged=merged_in(attempt) if attempt.result else None,
        summary=summary,
        verdict_of=verdict,
        before_import=before_import,
        of_merging=tables.load("findings/union"),
    )


def _check(setting: str, typed: str) -> None:
    if setting == "branch":
        check_code(typed)
        return
    try:
        check_prefix(typed, "", setting)
    except IsisError:
        raise IsisError(
            "“{prefix}” cannot be a barcode prefix. Give at most 10 digits, letters without accents, dots or hyphens.",
            prefix=typed,
        ) from None


@route("/join", "POST")
def choose_libraries() -> Reply:
    """A code that cannot be used stays in its box, marked, and costs none of the others."""
    own, form, refused = session(), request.form, {}
    chosen()
    parts = dict(enumerate(own.joining.parts))
    for place, part in parts.items():
        choices = part.settled.choices
        for setting in ("branch", "barcode_prefix"):
            if (name := f"{setting}-{place}") not in form:
                continue
            try:
                if typed := form[name].strip():
                    _check(setting, typed)
                choices = choices.set("settings", setting, to=typed)
            except IsisError as error:
                refused[name] = (form[name], error.message)
        own.settle(part.path, choices)
    own.joining.refused = refused
    if refused:
        return redirect("join", 303)
    if opened := parts.get(form.get("open", -1, int)):
        own.choose(next(found for found in own.found if found.path == opened.path))
        return redirect("found", 303)
    return redirect("join", 303)


@route("/duplicates", "POST")
def join_duplicates() -> Reply:
    migration, is_accepted = chosen(), "accept" in request.form
    migration.apply(migration.choices.set(*JOINS_DUPLICATES, to=is_accepted))
    return redirect("join" if is_accepted else "findings#duplicates", 303)


@route("/lacking")
def lacking() -> Reply:
    chosen()
    return page("lacking")


@route("/lacking", "POST")
def take_export_to_add_to() -> Reply:
    chosen()
    if "whole" in request.form:
        session().add_to_no_koha()
        return redirect("lacking", 303)
    session().add_to_koha(None if "compared" in request.form else dropped_files())
    return going_to("join")
