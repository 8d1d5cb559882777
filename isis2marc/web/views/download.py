"""Step 7: the files to take away; and the progress of any conversion."""

from __future__ import annotations

import io
import zipfile
from pathlib import Path
from typing import Any

from flask import abort, current_app, redirect, request, send_file

from formats.marcfiles.writing import OUTPUT_FORMATS
from isis.files import find_sibling
from isis.messages import Message
from isis2marc.api import TARGETS
from isis2marc.language.i18n import _
from isis2marc.reports.before_import import before_import, koha_settings
from isis2marc.reports.files import REPORT_SUFFIXES, write_report
from isis2marc.reports.summary import verdict
from isis2marc.web.runs import MAIN, Download, Run
from isis2marc.web.views import joined_files
from isis2marc.web.views.common import Reply, chosen, converted, fragment, page, route, session
from isis2marc.web.views.members import converted_beside, lending

_BYTES = "application/octet-stream"
_WORK_FOR_EACH_ASKING = 0.5  # seconds


def _output() -> Download:
    kind, target = request.args.get("kind", ""), request.args.get("to", "")
    return Download(kind if kind in OUTPUT_FORMATS else MAIN.suffix, target if target in TARGETS else MAIN.target)


@route("/download")
def download() -> Reply:
    names = {
        ".mrc": "ISO 2709",
        ".mrk": "MarcEdit",
        ".xml": "MARCXML",
        ".json": "MARC-in-JSON",
        ".csv": _("Spreadsheet, a row for each work"),
        ".mst": _("ISIS database, in a zip"),
    }
    formats = {suffix: names.get(suffix, suffix) for suffix in OUTPUT_FORMATS}
    if session().joining.is_on:
        return joined_files.download_page(formats, converted_beside(7))
    result = converted(7)
    return page(
        "download",
        result=result,
        verdict=verdict(result),
        formats=formats,
        Download=Download,
        code_lists=before_import(result),
        koha_settings=koha_settings(result),
        **converted_beside(7),
    )


@route("/counts")
def counts() -> Reply:
    """Another dialect or format may split or leave out other records."""
    output = _output()
    run = chosen().run(output)
    result = run.result()
    return fragment("counts", result=result, verdict=verdict(result), output=output, name=run.output.name)


@route("/progress")
def progress() -> Reply:
    import_check, of = session().import_check, request.args.get("of")
    run: Run[Any]
    if of == "lending":
        percent = lending().work(_WORK_FOR_EACH_ASKING)
        return {"done": percent is None, "percent": percent or 0}
    if of == "join" and chosen():
        run = session().joining.run(_output().suffix)
    else:
        run = import_check.run if import_check and import_check.run and of else chosen().run(_output())
    return {"done": run.work(_WORK_FOR_EACH_ASKING), "percent": run.percent}


@route("/cancel", "POST")
def cancel() -> Reply:
    if (import_check := session().import_check) and import_check.run and not import_check.run.has_succeeded:
        session().drop_import_check()
        return redirect("verify", 303)
    migration = chosen()
    migration.cancel()
    session().joining.cancel()
    is_converted = migration.is_converted and not (session().joining.is_on or lending().offered)
    lending().cancel()
    session().notices.append(Message("The conversion was cancelled. Your choices are as they were."))
    return redirect("download" if is_converted else "choose", 303)


@route("/file")
def file() -> Reply:
    migration, kind = chosen(), request.args.get("kind")
    if kind == ".toml":
        profile = io.BytesIO(migration.choices.as_profile(migration.identity).encode())
        migration.settled.saved = migration.choices
        return send_file(profile, "application/toml", as_attachment=True, download_name="profile.toml")
    suffix = ".html" if kind == ".html" else request.args.get("report", "")
    if session().joining.is_on:
        return _sent(joined_files.file_for(_output(), suffix, is_trial=kind == "trial"))
    run = migration.run(_output())
    result, path = run.result(), migration.trial if kind == "trial" and _output() == MAIN else run.output
    if kind == "kept":
        return _sent(result.kept_file or abort(404))
    if suffix in REPORT_SUFFIXES:
        with (path := path.with_name(f"report{suffix}")).open("wb") as report:
            write_report(result, suffix, report)
        return send_file(path, _BYTES, as_attachment=True, download_name=run.output.stem + suffix, conditional=False)
    return _sent(path)


def _sent(path: Path) -> Reply:
    return send_file(_zipped(path) if path.suffix == ".mst" else path, _BYTES, as_attachment=True, conditional=False)


def _zipped(master: Path) -> Path:
    with zipfile.ZipFile(master.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        for path in filter(None, (master, find_sibling(master, ".xrf"))):
            archive.write(path, path.name)
    return master.with_suffix(".zip")


@route("/quit", "POST")
def leave() -> Reply:
    (current_app.config["STOP"] or abort(404))()
    return page("goodbye")
