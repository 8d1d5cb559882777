"""Choices that were saved earlier: the user's answer about them, and those that the browser keeps."""

from __future__ import annotations

from contextlib import suppress

from flask import Response, redirect, request

from formats.profiles.loading import profile_from_text
from isis.messages import IsisError
from isis2marc.language.i18n import _
from isis2marc.web.saved_choices import SavedChoices
from isis2marc.web.views.common import Reply, chosen, fragment, route, session


@route("/answer", "POST")
def answer() -> Reply:
    if session().questions:
        form = request.form
        session().answer(takes_it="use" in form or "older" in form, place=form.get("older", 0, int))
    return redirect("found", 303)


@route("/answer-members", "POST")
def answer_for_lending() -> Reply:
    session().answer_for_lending(takes_it="use" in request.form)
    return redirect("members", 303)


@route("/state")
def state() -> Reply:
    return fragment("state")


@route("/kept")
def to_keep() -> Reply:
    """Nothing of a database that is no catalogue, as its corrections may hold the data of members."""
    own, migration = session(), chosen()
    named = (path for path in own.joining.group if own.settled[path].name == request.args.get("of"))
    path = next(named, migration.source)
    settled, found = own.settled[path], next(found for found in own.found if found.path == path)
    identity = migration.identity if path == migration.source else own.joining.group[path]
    is_worth_keeping = found.format_name and settled.choices != settled.brought
    text = settled.choices.for_browser().as_profile(identity) if is_worth_keeping else ""
    return Response(text, mimetype="text/plain")


def kept_in_browser() -> list[SavedChoices]:
    form, kept = request.form, []
    for key, text, date in zip(form.getlist("key"), form.getlist("text"), form.getlist("date", float), strict=False):
        with suppress(IsisError):
            profile = profile_from_text(text, _("profile.toml"))
            kept.append(SavedChoices(_("this browser"), profile, date / 1000, browser_key=key))
    return kept


@route("/kept", "POST")
def offer_kept() -> Reply:
    """Answers with the question to put, if there is one."""
    chosen()
    session().offer_from_browser(kept_in_browser())
    return fragment("question") if session().questions else Response(status=204)
