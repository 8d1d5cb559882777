"""Step 1: taking the files, and choosing the catalogue among them."""

from __future__ import annotations

from itertools import zip_longest

from flask import Response, abort, redirect, request

from isis2marc.web.naming import format_names
from isis2marc.web.uploads import Dropped
from isis2marc.web.views.common import Reply, is_script, page, route, session


def dropped_files() -> list[Dropped]:
    files, dates = request.files.getlist("files"), request.form.getlist("dates", type=float)
    dated = zip_longest(files, dates[: len(files)], fillvalue=None)
    return [Dropped(file.filename, file.stream, (date or 0) / 1000) for file, date in dated if file and file.filename]


@route("/")
def drop() -> Reply:
    return page("drop")


@route("/upload", "POST")
def upload() -> Reply:
    own = session()
    before = {found.path for found in own.found}
    if "sample" in request.form:
        own.take_sample()
    elif own.take(dropped_files(), adds="add" in request.args):
        return going_to("verify")
    if own.joining.is_of_several and before.issuperset(found.path for found in own.found):
        return going_to("join")
    added = {found.path for found in own.found} - before
    if own.migration and added and added <= own.holders.kinds.keys():
        return going_to("members")
    has_more_to_choose = len(own.found) > 1 and not before.issuperset(found.path for found in own.found)
    return going_to("./" if not own.found else "choose" if has_more_to_choose or not own.migration else "found")


def going_to(target: str) -> Reply:
    return Response(target, mimetype="text/plain") if is_script() else redirect(target, 303)


@route("/choose")
def databases() -> Reply:
    if not session().found:
        return redirect("./", 303)
    return page("choose", formats=format_names())


@route("/choose", "POST")
def choose() -> Reply:
    found = dict(enumerate(session().found)).get(request.form.get("database", -1, int)) or abort(404)
    session().choose(found, request.form.get("format", ""))
    return redirect("found", 303)
