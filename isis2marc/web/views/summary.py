"""Step 2: what was found, and whether it is read rightly."""

from __future__ import annotations

from flask import redirect, request

from formats.findings import is_about
from isis2marc.language import explain
from isis2marc.reports.summary import verdict
from isis2marc.web.accents import accents_of
from isis2marc.web.naming import encoding_names, format_names
from isis2marc.web.views.common import Reply, chosen, converted, page, route

_MOST_LAPSED = 25
_DOUBT = ("checks", "encoding-doubt")


@route("/found")
def found() -> Reply:
    result = converted(2)
    catalogue = chosen().catalogue
    causes = result.log.causes()
    of_encoding = [cause for cause in causes if is_about(cause.code, "encoding") and cause.severity != "notice"]
    return page(
        "found",
        result=result,
        verdict=verdict(result),
        losses=[cause for cause in causes if explain.is_loss(cause.code)],
        accents=accents_of(catalogue),
        copies_base=catalogue.linked.source.path if catalogue.linked else None,
        of_encoding=[finding for cause in of_encoding for finding in result.log.findings(cause.code, 1)],
        formats=format_names(),
        encodings=encoding_names(),
        lapsed=list(result.log.findings("correction-not-applied", _MOST_LAPSED)),
    )


@route("/found", "POST")
def reread() -> Reply:
    choices, form = chosen().choices, request.form
    if "encoding" in form:
        choices = choices.set("settings", "encoding", to=form["encoding"]).set(*_DOUBT, to=None)
    if "accents" in form:
        choices = choices.set(*_DOUBT, to="off")  # naming the encoding would force one on a base that has two
    if form.get("format", choices.format) != choices.format:
        choices = choices.in_format(form["format"])
    chosen().apply(choices)
    return redirect("found", 303)
