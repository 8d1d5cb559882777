"""Step 7 when records are joined: the result of the merge, its report, and the choices of all its catalogues."""

from __future__ import annotations

import io
import zipfile
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

from flask import send_file

from formats.marcfiles.iso2709 import our_records
from isis.messages import IsisError
from isis2marc.folders.discovery import OWN_PROFILE_SUFFIXES
from isis2marc.migration.marc_output import TRIAL_RECORDS
from isis2marc.reports.files import REPORT_SUFFIXES
from isis2marc.union import summary
from isis2marc.union.report import write_merge_report
from isis2marc.union.running import SUFFIXES_FOR_KOHA
from isis2marc.web.joining import merged_in
from isis2marc.web.runs import MAIN, Download
from isis2marc.web.views.common import Reply, chosen, page, route, session
from isis2marc.web.views.joining import merged_now


def download_page(formats: dict[str, str], beside: dict[str, Any]) -> Reply:
    merged = merged_now(7)
    offered = {suffix: name for suffix, name in formats.items() if not merged.into or suffix in SUFFIXES_FOR_KOHA}
    return page("joined_download", merged=merged, summary=summary, formats=offered, **beside)


def file_for(output: Download, report_suffix: str, *, is_trial: bool) -> Path:
    if report_suffix in REPORT_SUFFIXES:
        return _report_file(report_suffix)
    return _trial_file() if is_trial else _marc_file(output)


def _marc_file(output: Download = MAIN) -> Path:
    if output.target != MAIN.target:
        raise IsisError("Joined records are written in MARC 21 only.")
    run = session().joining.run(output.suffix)
    merged_in(run.result())
    return run.output


def _trial_file() -> Path:
    whole = _marc_file()
    with whole.open("rb") as file, (path := whole.with_stem(f"{whole.stem}-trial")).open("wb") as trial:
        trial.writelines(islice(our_records(file), TRIAL_RECORDS))
    return path


def _report_file(suffix: str) -> Path:
    with (path := _marc_file().with_suffix(f".report{suffix}")).open("wb") as file:
        write_merge_report(merged_in(session().joining.run().result()), suffix, file)
    return path


@route("/profiles")
def profiles() -> Reply:
    """Unzipped in the folder that holds the catalogues, each profile lies where ``merge`` looks for it."""
    migration, joining, data = chosen(), session().joining, io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for part in joining.parts:
            name = str(PurePosixPath(part.name).with_suffix("")) + OWN_PROFILE_SUFFIXES[0]
            if name in archive.namelist():
                name = part.name + OWN_PROFILE_SUFFIXES[0]
            text = part.settled.choices.as_profile(joining.group.get(part.path, migration.identity))
            archive.writestr(name.encode("utf-8", "replace").decode(), text)
            part.settled.saved = part.settled.choices
    data.seek(0)
    return send_file(data, "application/zip", as_attachment=True, download_name="profiles.zip")
