"""Step 6: the codes that Koha must have, and the proof that everything arrived."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from flask import Response, redirect, request

from formats.data.tables import code_key
from formats.koha.codes import KINDS, sample_type_for
from isis2marc.migration.running import Result
from isis2marc.reports import verification
from isis2marc.reports.before_import import before_import
from isis2marc.web.views.common import PATIENCE, Reply, chosen, converted, is_script, latest, page, route, session
from isis2marc.web.views.files import dropped_files

_MOST_CODES = 300


class CodeRow(NamedTuple):
    """One of the catalogue's own codes."""

    own: str
    copies: int
    chosen: str
    suggestion: str


def _code_rows(result: Result, kind: str) -> list[CodeRow]:
    counts = Counter({use.own: 0 for use in result.tally.record_types if use.kind == kind})
    for use, copies in result.tally.item_codes.items():
        if use.kind == kind:
            counts[use.own] += copies
    table = chosen().catalogue.profile.chosen_codes[kind]
    samples = {own: sample_type_for(own) for own in counts if kind == "item-type"}
    return [
        CodeRow(
            own, copies, table.get(code_key(own) or own, ""), "" if samples.get(own) == own else samples.get(own, "")
        )
        for own, copies in counts.most_common(_MOST_CODES)
    ]


@route("/koha")
def koha() -> Reply:
    result = latest(6)
    return page("koha", code_lists=before_import(result), rows={kind: _code_rows(result, kind) for kind in KINDS})


@route("/koha", "POST")
def choose_codes() -> Reply:
    migration, form = chosen(), request.form
    choices = before = migration.choices
    for name, typed in form.items():
        kind, _colon, own = name.partition(":")
        if kind in KINDS:
            suggested = form.get(f"suggested:{own}", "") if "suggest" in form and kind == "item-type" else ""
            code = typed.strip() or suggested
            if code != migration.catalogue.profile.chosen_codes[kind].get(code_key(own) or own, ""):
                choices = choices.with_code(kind, own, code)
        elif name in ("branch", "item_type"):
            choices = choices.set("settings", name, to=typed.strip())
    migration.apply(choices)
    if choices.get("settings") != before.get("settings"):
        migration.forget_earlier()  # one code for all hides the catalogue's own
    if "keep" in form:
        return Response(status=204)
    return redirect("download" if "next" in form else "koha?again=1", 303)


@route("/verify", "POST")
def take_export() -> Reply:
    session().take_export(dropped_files())
    return Response("verify", mimetype="text/plain") if is_script() else redirect("verify", 303)


@route("/verify")
def verify() -> Reply:
    import_check = session().import_check
    if not import_check or (import_check.run and import_check.run.has_failed):
        return page("verify", import_check=None)
    if not (import_check.run or import_check.sent):
        converted(6)
    run = import_check.run or import_check.start(import_check.sent or chosen().run().output)
    if not run.work(PATIENCE):
        return page("wait", step=6, percent=run.percent, is_verifying=True)
    return page("verify", import_check=import_check, result=run.result(), told=verification)
