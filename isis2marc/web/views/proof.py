"""After the import: whether everything arrived in Koha."""

from __future__ import annotations

import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from flask import Response, abort, redirect, request, send_file

from isis.messages import IsisError
from isis2marc.language.i18n import _
from isis2marc.reports import verification
from isis2marc.reports.files import as_spreadsheet
from isis2marc.verification.result import Difference, Verification
from isis2marc.web.views.common import PATIENCE, Reply, chosen, converted, is_script, page, route, session
from isis2marc.web.views.files import dropped_files
from isis2marc.web.views.joining import merged_now
from isis2marc.web.views.records import page_number

_PER_PAGE = 200


@route("/verify", "POST")
def take_export() -> Reply:
    session().take(dropped_files(), is_export=True)
    return Response("verify", mimetype="text/plain") if is_script() else redirect("verify", 303)


def _download() -> Path:
    if not session().joining.is_on:
        converted(6)
        return chosen().run().output
    if not merged_now(6).written:
        session().drop_import_check()
        abort(redirect("download", 303))  # which says that there is nothing to import
    return session().joining.run().output


def _compared() -> Verification | None:
    import_check = session().import_check
    if not import_check or (import_check.run and import_check.run.has_failed):
        return None
    sent = None if import_check.run else import_check.sent or _download()
    try:
        run = import_check.start(sent) if sent else import_check.run
        assert run
    except IsisError:
        session().drop_import_check()
        raise
    if not run.work(PATIENCE):
        abort(Response(page("wait", step=6, percent=run.percent, is_verifying=True)))
    return run.result()


def _by_cause(result: Verification) -> Iterator[tuple[verification.LikelyCause, Iterator[Difference]]]:
    """A cause that has to do with a library is told once for each, with the differences of that library."""

    def differences(code: str, library: str) -> Iterator[Difference]:
        return (one for one in result.differences(code) if one.library == library)

    for cause, (key, _count) in zip(verification.causes(result), result.causes.most_common(), strict=True):
        yield cause, differences(*key)


@route("/verify")
def verify() -> Reply:
    if not (result := _compared()):
        return page("verify", import_check=None)
    opened, listed = request.args.get("cause", -1, int), []
    for place, (cause, differences) in enumerate(_by_cause(result)):
        number = page_number() if place == opened else 1
        skipped = sum(1 for _one in islice(differences, (number - 1) * _PER_PAGE))
        shown = list(islice(differences, _PER_PAGE))
        listed.append((cause, shown, number, skipped + len(shown) + sum(1 for _one in differences)))
    values = {"result": result, "told": verification, "causes": listed, "opened": opened, "per_page": _PER_PAGE}
    return page("verify", import_check=session().import_check, **values)


@route("/differences")
def all_differences() -> Reply:
    import_check = session().import_check
    if not (import_check and import_check.run):
        raise IsisError("The comparison is out of date. Drop Koha's export again.")
    rows = [[_("Likely cause"), _("Library code"), _("Inventory"), _("Title"), _("Detail")]]
    for cause, differences in _by_cause(import_check.run.result()):
        rows += [[cause.says, one.library, one.barcode, one.title, verification.one_line(one)] for one in differences]
    data = io.BytesIO("".join(as_spreadsheet(rows)).encode("utf-8", "replace"))
    return send_file(data, "application/octet-stream", as_attachment=True, download_name="differences.csv")
