"""Step 1: taking the files, and choosing the catalogue among them."""

from __future__ import annotations

from itertools import zip_longest

from flask import Response, abort, redirect, request

from formats.guessing.choosing import GUESS
from formats.profiles.loading import built_in, built_in_names
from isis2marc.folders.discovery import looks_like_backup
from isis2marc.language.i18n import _
from isis2marc.web.uploads import Dropped
from isis2marc.web.views.common import Reply, is_script, page, route, session


def format_names() -> dict[str, str]:
    names = {name: built_in(name).format_name for name in built_in_names() if name != GUESS}
    known = {name: shown if list(names.values()).count(shown) == 1 else name for name, shown in names.items()}
    return {GUESS: _("its own, told from the content")} | known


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
    else:
        own.take(dropped_files(), adds="add" in request.args)
    has_more_to_choose = len(own.found) > 1 and not before.issuperset(found.path for found in own.found)
    target = "./" if not own.found else "choose" if has_more_to_choose or not own.migration else "found"
    return Response(target, mimetype="text/plain") if is_script() else redirect(target, 303)


@route("/choose")
def databases() -> Reply:
    if not session().found:
        return redirect("./", 303)
    return page("choose", formats=format_names(), looks_like_backup=looks_like_backup)


@route("/choose", "POST")
def choose() -> Reply:
    found = dict(enumerate(session().found)).get(request.form.get("database", -1, int)) or abort(404)
    session().choose(found, request.form.get("format", ""))
    return redirect("found", 303)
