"""Step 4: the whole catalogue, a record at a time, and correcting one."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from typing import Any
from urllib.parse import urlencode

from flask import abort, redirect, request

from formats.profiles.corrections import COPIES, record_key, same_tag, split_key
from isis.messages import Finding, Message
from isis2marc.migration.listing import is_same_number
from isis2marc.migration.running import Result
from isis2marc.web.choices import Choices
from isis2marc.web.consequences import of_a_correction
from isis2marc.web.editing import Editor
from isis2marc.web.faults import Fault, fault_in
from isis2marc.web.naming import copy_named_in
from isis2marc.web.views.common import Reply, chosen, latest, names_of_fields, page, route, session

PER_PAGE = 25


def page_number() -> int:
    return min(max(1, request.args.get("page", 1, int)), 10**8)


def record_at(mfn: int) -> dict[str, Any]:
    """What the template of a record needs."""
    return {"mfn": mfn, "draft": chosen().preview().record(mfn), "names": names_of_fields()}


def _orphans(result: Result, query: str) -> list[Finding]:
    """The copies of that number in a second database that belong to no record, and so are in no list."""
    orphans = result.log.findings("copy-without-record") if query else ()
    return list(islice((finding for finding in orphans if is_same_number(finding.value, query)), PER_PAGE))


@route("/preview")
def browse() -> Reply:
    args = request.args
    if "cause" in args:
        return redirect("findings?" + urlencode({"cause": args["cause"]}), 303)
    result, query = latest(4), args.get("find", args.get("q", "")).strip()[:200]
    entries, total = result.log.listing.search(query, (page_number() - 1) * PER_PAGE, PER_PAGE)
    # In "q" a number is first of all an MFN; in "find", an inventory number.
    named = args.get("q", type=int) if args.get("q", 0, int) <= chosen().catalogue.size else None
    mfn = args.get("mfn", named or next((entry.mfn for entry in entries), None), int)
    return page(
        "preview",
        query=query,
        entries=entries,
        orphans=_orphans(result, query),
        total=total,
        page_number=page_number(),
        per_page=PER_PAGE,
        **(record_at(mfn) if mfn is not None else {"mfn": None}),
    )


def _way_back() -> dict[str, str]:
    """The list that the user came from."""
    return {name: request.values[name] for name in ("cause", "find", "page") if request.values.get(name)}


def _editor(key: str) -> Editor:
    return Editor(chosen().catalogue, chosen().choices, key if split_key(key)[0] else abort(404))


def _owner(editor: Editor) -> int:
    return chosen().preview().owner_of(editor.mfn) if editor.database else editor.mfn


@route("/correct")
def correct() -> Reply:
    """``copy`` names a record of the second database, which may belong to no book."""
    args = request.args
    copy, tag = copy_named_in(args.get("field", ""))
    copy = copy or args.get("copy", 0, int)
    shown = record_at(chosen().preview().owner_of(copy) if copy else args.get("mfn", 1, int))
    asked = record_key(copy, COPIES) if copy else str(shown["mfn"])
    records = shown["draft"].records if shown["draft"] else []
    keys = dict.fromkeys([*(record_key(one.mfn, one.source and COPIES) for one in records), asked])
    members, value = [_editor(key) for key in keys], args.get("value", "")
    tag = args.get("other", "").strip() or tag
    if "new" in args:
        if tag:
            _editor(asked).check_tag(tag)
        fault = Fault(asked, same_tag(tag), None) if tag else None
    else:
        asked_first = sorted(members, key=lambda member: member.key != asked)
        fault = fault_in(asked_first, args.get("finding", args.get("cause", "")), tag, value)
    return page("correct", back=_way_back(), fault=fault, value=value, members=members, **shown)


@route("/correct", "POST")
def make_correction() -> Reply:
    migration, form = chosen(), request.form
    editor, tag, typed = _editor(form.get("mfn", "")), form.get("tag", ""), form.getlist("text")
    actions: dict[str, Callable[[], Choices]] = {
        "replace": lambda: editor.replace(form.get("place", -1, int), tag, typed),
        "remove": lambda: editor.replace(form.get("place", -1, int), tag, None),
        "add": lambda: editor.add(tag, typed),
        "record": editor.leave_out_record,
        "copy": lambda: editor.leave_out_copy(form.get("inventory", ""), form.get("nth", 1, int)),
        "undo": lambda: editor.undo(form.get("place", -1, int)),
    }
    choices = actions.get(form.get("action", ""), lambda: abort(404))()
    if choices == migration.choices:
        session().notices.append(Message("Nothing was changed."))
    else:
        before = migration.preview().record(_owner(editor))
        migration.apply(choices)
        migration.list_again(mfn := _owner(editor))
        told = of_a_correction(before, migration.preview().record(mfn), is_typed=form["action"] in ("replace", "add"))
        session().notices.append(Message("Undone.") if form["action"] == "undo" else told)
    return redirect("correct?" + urlencode({"copy" if editor.database else "mfn": editor.mfn} | _way_back()), 303)
