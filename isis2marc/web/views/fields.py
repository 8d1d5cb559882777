"""Step 3: where each field goes."""

from __future__ import annotations

from flask import redirect, request

from formats.guessing.choosing import Interpretation, labels
from isis.messages import Message
from isis2marc.migration.running import Result
from isis2marc.web.codes import with_typed
from isis2marc.web.left_out_copies import apply_keeping_them_out
from isis2marc.web.menus import UNCHANGED, Offer, awaits_confirming, confirmed, offers, role_menu
from isis2marc.web.views.common import Reply, chosen, fragment, is_script, latest, names_of_fields, page, route, session
from isis2marc.web.views.records import record_at


def _result() -> Result:
    return latest(3)


def _offers() -> list[Offer]:
    migration = chosen()
    listed = offers(_result(), migration.choices, migration.catalogue.profile)
    # What has no place is numbered first, and a number stays with its field.
    keys = [offer.key for offer in sorted(listed, key=lambda offer: not offer.is_unplaced)]
    migration.settled.numbered_fields += [key for key in keys if key not in migration.settled.numbered_fields]
    return [one._replace(mfn=migration.preview().owner_of(one.mfn)) if one.is_of_copies else one for one in listed]


@route("/settle")
def fields() -> Reply:
    listed, menu = _offers(), role_menu(chosen().catalogue.profile)
    first = next((offer.mfn for offer in sorted(listed, key=lambda offer: not offer.is_doubtful) if offer.mfn), 1)
    return page(
        "fields",
        offers=listed,
        awaits_confirming=awaits_confirming(chosen().choices, chosen().catalogue.interpretation, _result()),
        numbers={key: number for number, key in enumerate(chosen().settled.numbered_fields)},
        menu=menu,
        **record_at(request.args.get("mfn", first, int)),
    )


@route("/settle", "POST")
def apply_choices() -> Reply:
    """What the form does not name stays as it is."""
    migration, form = chosen(), request.form
    if not migration.settled.numbered_fields:
        migration.run().work()
        _offers()
    choices, before = migration.choices, migration.catalogue.interpretation
    for number, key in enumerate(migration.settled.numbered_fields):
        if (role := form.get(f"role-{number}", UNCHANGED)) != UNCHANGED:
            choices = choices.with_role(*key, role)
    choices, refused = with_typed(choices, migration.catalogue.profile, form)
    if refused:
        raise next(iter(refused.values()))
    if back := apply_keeping_them_out(migration, choices):
        told = Message(
            "With that choice, copies that you had left out are in the file again, as they were told by their "
            "inventory numbers: {copies}. Take the choice back, or open each record and leave the copy out again.",
            copies=", ".join(back)[:400],
        )
        session().notices.append(told)
    if not is_script():
        return redirect("download", 303)
    if moved := _guessed_anew(before, migration.catalogue.interpretation):
        migration.forget_earlier()
        tags = names_of_fields().told(moved)
        session().notices.append(Message("With that choice, other fields were guessed anew: {tags}.", tags=tags))
    return fragment("state") + fragment(
        "record", has_moved_others=bool(moved or back), **record_at(form.get("mfn", 1, int))
    )


def _guessed_anew(before: Interpretation, now: Interpretation) -> str:
    both = before.guesses.keys() & now.guesses.keys()
    return labels([key for key in both if before.guesses[key].role != now.guesses[key].role])


@route("/confirm", "POST")
def confirm() -> Reply:
    migration = chosen()
    result = migration.earlier_result(if_slow=False) or migration.run().result()
    migration.apply(confirmed(migration.choices, migration.catalogue.interpretation, result))
    return redirect("preview", 303)
