"""Step 6: the codes that Koha must have."""

from __future__ import annotations

from flask import Response, redirect, request

from formats.koha.codes import KINDS
from isis2marc.migration.reopening import BULK_SETTINGS
from isis2marc.reports.before_import import before_import, koha_settings
from isis2marc.reports.choices import proposals
from isis2marc.web.codes import code_rows, with_typed
from isis2marc.web.views.common import Reply, chosen, fragment, in_words, latest, names_its_state, page, route
from isis2marc.web.views.members import lending


@route("/koha")
def koha() -> Reply:
    result, profile = latest(6), chosen().catalogue.profile
    rows = {kind: code_rows(result, profile, kind) for kind in KINDS}
    error = "\n".join(in_words(reason) for _typed, reason in chosen().refused_codes.values())
    return page(
        "koha",
        code_lists=before_import(result),
        rows=rows,
        error=error,
        koha_settings=koha_settings(result),
        proposals=proposals(result),
    )


@route("/koha", "POST")
def choose_codes() -> Reply:
    """A code that Koha cannot hold stays in its box, marked, and costs none of the others."""
    migration, form = chosen(), request.form
    before = migration.choices
    choices, refused = with_typed(before, migration.catalogue.profile, form)
    migration.apply(choices)
    migration.refused_codes = {name: (form[name], error.message) for name, error in refused.items()}
    if choices.get("settings") != before.get("settings"):
        migration.forget_earlier()  # one code for all hides the catalogue's own
    if refused and not names_its_state():
        raise next(iter(refused.values()))
    if "keep" in form:
        return fragment("kept_codes", refused=migration.refused_codes) if names_its_state() else Response(status=204)
    following = "members" if lending().offered else "download"
    return redirect("koha" if refused else following if "next" in form else "koha?again=1", 303)


@route("/bulk", "POST")
def choose_for_all() -> Reply:
    migration, form = chosen(), request.form
    choices = migration.choices
    if form.get("undo") in BULK_SETTINGS:
        choices = choices.set("settings", form["undo"], to=None)
    for proposal in proposals(migration.earlier_result() or migration.run().result()):
        if proposal.setting in (form.get("accept"), form.get("decline")):
            choices = choices.set(
                "settings", proposal.setting, to=proposal.value if "accept" in form else proposal.declined
            )
    migration.apply(choices)
    migration.forget_earlier()  # which has the codes and the proposals of before
    return redirect("koha", 303)
