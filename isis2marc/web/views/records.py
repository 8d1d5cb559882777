"""Step 4: the whole catalogue, a record at a time, and correcting one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from flask import abort, redirect, request

from isis.messages import Message
from isis2marc.web import editing
from isis2marc.web.choices import Choices
from isis2marc.web.views.common import Reply, chosen, latest, names_of_fields, page, route, session

PER_PAGE = 25


def page_number() -> int:
    return min(max(1, request.args.get("page", 1, int)), 10**8)


def record_at(mfn: int) -> dict[str, Any]:
    """What the template of a record needs."""
    return {"mfn": mfn, "draft": chosen().preview().record(mfn), "names": names_of_fields()}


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
        total=total,
        page_number=page_number(),
        per_page=PER_PAGE,
        **(record_at(mfn) if mfn is not None else {"mfn": None}),
    )


def _way_back() -> dict[str, str]:
    """The list that the user came from."""
    return {name: request.values[name] for name in ("cause", "find", "page") if request.values.get(name)}


@route("/correct")
def correct() -> Reply:
    migration, shown = chosen(), record_at(request.args.get("mfn", 1, int))
    draft, catalogue = shown["draft"], migration.catalogue
    family = [record.mfn for record in draft.catalogue_records] if draft else [shown["mfn"]]
    return page(
        "correct",
        back=_way_back(),
        wanted=editing.source_tag(catalogue, shown["mfn"], request.args.get("field", "")[:5]),
        value=request.args.get("value", ""),
        members=[(mfn, editing.fields_now(catalogue, mfn)) for mfn in family if draft],
        made=[(mfn, *pair) for mfn in family for pair in enumerate(migration.choices.corrections_of(mfn))],
        boxes=lambda tag, text: editing.boxes(catalogue, tag, text),
        **shown,
    )


@route("/correct", "POST")
def make_correction() -> Reply:
    migration, form = chosen(), request.form
    mfn, tag, typed = form.get("mfn", 0, int), form.get("tag", ""), form.getlist("text")
    editor = editing.Editor(migration.catalogue, migration.choices, mfn if 0 < mfn < 10**9 else abort(404))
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
        migration.apply(choices)
        is_undone = form["action"] == "undo"
        session().notices.append(
            Message("Undone.") if is_undone else Message("Done. The card shows the record as it is now.")
        )
    return redirect("correct?" + urlencode({"mfn": mfn} | _way_back()), 303)
