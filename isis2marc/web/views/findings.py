"""Step 5: the findings, and the headings that are written in several ways."""

from __future__ import annotations

from functools import partial
from urllib.parse import urlencode

from flask import abort, redirect, request

from formats.marc.heading_forms import KINDS, key_of
from isis.messages import Message
from isis2marc.migration.variants import Variants
from isis2marc.reports.files import heading_kinds
from isis2marc.web.faults import tag_at_fault
from isis2marc.web.views.common import Reply, chosen, latest, names_of_fields, page, route, session
from isis2marc.web.views.records import PER_PAGE, page_number


@route("/findings")
def findings() -> Reply:
    result, code = latest(5), request.args.get("cause")
    cause = next((cause for cause in result.log.causes() if cause.code == code), None)
    variants = {kind: sum(1 for _group in result.heading_variants(kind)) for kind in KINDS}
    return page(
        "findings",
        log=result.log,
        cause=cause,
        page_number=page_number(),
        per_page=PER_PAGE,
        names=names_of_fields(),
        tag_at_fault=partial(tag_at_fault, chosen().catalogue.profile),
        kinds=heading_kinds(),
        variants={kind: count for kind, count in variants.items() if count or chosen().choices.get("headings", kind)},
    )


def _kind() -> str:
    return request.values["kind"] if request.values.get("kind") in KINDS else abort(404)


def _groups(kind: str) -> list[Variants]:
    """Choosing a form ends a group, and it need not be converted again to go on with the next."""
    migration = chosen()
    result = migration.earlier_result(if_slow=False) or latest(5)
    chosen_forms = migration.catalogue.profile.headings
    return [group for group in result.heading_variants(kind) if (kind, key_of(group.forms[0].text)) not in chosen_forms]


@route("/variants")
def variants() -> Reply:
    kind = _kind()
    groups = _groups(kind)
    number = min(page_number(), max(0, len(groups) - 1) // PER_PAGE + 1)
    return page(
        "variants",
        kind=kind,
        name=heading_kinds()[kind],
        groups=groups[(number - 1) * PER_PAGE :][:PER_PAGE],
        total=len(groups),
        chosen_forms=chosen().choices.get("headings", kind) or {},
        page_number=number,
        per_page=PER_PAGE,
    )


@route("/variants", "POST")
def choose_variants() -> Reply:
    migration, kind, form = chosen(), _kind(), request.form
    table = dict(migration.choices.get("headings", kind) or {})
    table.pop(form.get("undo", ""), None)
    marked = {text for name, text in form.items() if name.startswith("use-")}
    for group in _groups(kind) if "undo" not in form else ():
        texts = [one.text for one in group.forms]
        if wanted := next((text for text in texts if text in marked), texts[0] if "commonest" in form else ""):
            table[next(text for text in texts if text != wanted)] = wanted
    session().notices.append(Message("Groups with a form of your choice: {count}.", count=len(table)))
    migration.apply(migration.choices.set("headings", kind, to=table))
    if "undo" in form:
        migration.forget_earlier()  # which may not have that group
    return redirect("variants?" + urlencode({"kind": kind, "page": form.get("page", "1")}), 303)
