"""The librarian's word on what is one edition: the doubtful pairs, and the records that were joined."""

from __future__ import annotations

from itertools import islice

from flask import abort, redirect, request

from formats.profiles.network import SECTION, read_answers
from isis2marc.union.report import side_by_side
from isis2marc.web.answers import with_answer
from isis2marc.web.views.common import Reply, chosen, page, route, session
from isis2marc.web.views.joining import merged_now, step_of_joining
from isis2marc.web.views.records import PER_PAGE, page_number

_ANSWERS = {"yes": True, "no": False, "undo": None}


@route("/pairs")
def pairs() -> Reply:
    """``skipped`` counts the open pairs that the user has passed over."""
    chosen()
    joining, step = session().joining, step_of_joining()
    answers, merged = joining.answers, joining.before_latest_answers()
    if not merged or answers.keys() >= set(merged.doubtful_keys()):
        merged = merged_now(step)  # answers make room for pairs that were held back
    places = [place for place, key in enumerate(merged.doubtful_keys()) if key not in answers]
    skipped = min(max(0, request.args.get("skipped", 0, int)), len(places))
    pair = next(merged.doubtful_pairs(places[skipped], 1)) if skipped < len(places) else None
    shown = list(answers.items())[(page_number() - 1) * PER_PAGE :][:PER_PAGE]
    return page(
        "pairs",
        step=step,
        pair=pair,
        differences=[row for row in side_by_side(pair) if row[1] != row[2]] if pair else [],
        skipped=skipped,
        left=len(places),
        answered=[(key, is_same, merged.titles_in(key)) for key, is_same in shown],
        total=len(answers),
        last=request.args.get("last") if request.args.get("last") in answers else None,
        page_number=page_number(),
        per_page=PER_PAGE,
    )


@route("/pairs", "POST")
def answer_pair() -> Reply:
    """The answer goes into the choices of the catalogues that have the two records, so that either carries it."""
    own, form = session(), request.form
    chosen()
    if form.get("answer") not in _ANSWERS:
        abort(404)
    (key,) = read_answers({form.get("pair", ""): "no"}, SECTION)
    parts = own.joining.parts
    holders = [part for place, part in enumerate(parts) if place in form.getlist("in", int)] or parts
    for part in parts:
        is_same = _ANSWERS[form["answer"]] if part in holders else None
        own.settle(part.path, with_answer(part.settled.choices, key, is_same))
    if "page" in form:
        return redirect(f"joined?page={form.get('page', 1, int)}", 303)
    return redirect(f"pairs?skipped={form.get('skipped', 0, int)}&last={key}", 303)


@route("/joined")
def joined_records() -> Reply:
    merged = merged_now(step := step_of_joining())
    total = merged.count_joined_records()
    number = min(page_number(), max(0, total - 1) // PER_PAGE + 1)
    groups = list(islice(merged.joined_records(number * PER_PAGE), (number - 1) * PER_PAGE, None))
    return page("joined", step=step, groups=groups, total=total, page_number=number, per_page=PER_PAGE)
