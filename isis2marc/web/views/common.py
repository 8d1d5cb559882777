"""What every view needs: the session, the language, a page, a conversion to wait for, and a way to fail."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, current_app, redirect, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from isis.messages import IsisError, Message
from isis2marc.folders.discovery import ARCHIVE_SUFFIXES
from isis2marc.language import explain
from isis2marc.language.i18n import LANGUAGES, _, say, speaking
from isis2marc.migration.running import Result
from isis2marc.reports.html import template
from isis2marc.web import advice, assets
from isis2marc.web.card import card_of
from isis2marc.web.limits import MAX_FILES
from isis2marc.web.migration import Migration
from isis2marc.web.naming import FieldNames
from isis2marc.web.saved_choices import choices_in_brief
from isis2marc.web.session import Session
from isis2marc.web.uploads import COMPANION_SUFFIXES, FEW_FILES, KEPT_SUFFIXES

Reply = ResponseReturnValue
_TEMPLATES = Path(__file__).parent.parent / "templates"
PATIENCE = 1.5  # seconds before a progress bar takes the page's place
steps = Blueprint("steps", __name__)


def session() -> Session:
    found: Session = current_app.config["SESSION"]
    return found


def is_script() -> bool:
    """Whether the page's script asks, which shows an error in place."""
    return bool(request.headers.get("X-Requested-With"))


def _in_users_words(text: str) -> str:
    return explain.printable(advice.without_commands(session().shown(text)))


def in_words(message: Message) -> str:
    return _in_users_words(say(message))


def _zone() -> dict[str, object]:
    """What the script must know to send only files that can be of use."""
    return {
        "data-suffixes": " ".join((*KEPT_SUFFIXES, ".zip")),
        "data-named": " ".join(suffix for suffix in ARCHIVE_SUFFIXES if suffix != ".zip"),
        "data-companions": " ".join(COMPANION_SUFFIXES),
        "data-size": session().limits.dropped_bytes,
        "data-few": FEW_FILES,
        "data-count": MAX_FILES,
        "data-too-much": explain.failure(session().limits.too_much()),
    }


def fragment(name: str, /, **values: Any) -> str:
    common = {"session": session(), "request": request, "advice": advice, "card_of": card_of, "shown": _in_users_words}
    common |= {"full_disk": full_disk, "zone": _zone, "in_words": in_words, "names_of_fields": names_of_fields}
    common |= {"choices_in_brief": choices_in_brief}
    return template(f"{name}.html", _TEMPLATES).render(common | values).encode("utf-8", "backslashreplace").decode()


def page(name: str, /, **values: Any) -> str:
    notices = [] if name == "wait" else [in_words(message) for message in session().notices]
    del session().notices[: len(notices)]
    return fragment(name, **({"error": "", "notices": notices, "can_stop": bool(current_app.config["STOP"])} | values))


def failed(error: Exception) -> Reply:
    if isinstance(error, HTTPException) and error.response:
        return error
    with speaking(session().language):
        if isinstance(error, HTTPException) and not isinstance(error, RequestEntityTooLarge):
            text, status = _("That page does not exist. Go on from one of the steps above."), error.code or 400
        elif explain.is_full_memory(error):
            text, status = _("There is not enough memory. Close other programs and tabs, and try again."), 500
        elif explain.is_full_disk(error):
            text, status = full_disk(), 507
        else:
            cause = session().limits.too_much() if isinstance(error, RequestEntityTooLarge) else error
            text, status = _in_users_words(explain.failure(cause)), 400 if isinstance(cause, IsisError) else 500
        if is_script():
            return Response(text, status, mimetype="text/plain")
        return page("base", error=text, step=0), status


def full_disk() -> str:
    return _(
        "There is no room left on the disk where isis2marc keeps its working copies. Free some space, and try again."
    )


def names_its_state() -> bool:
    """The page's requests do. A program's need not."""
    return "revision" in request.values


def _on_its_state(view: Callable[[], Reply]) -> Reply:
    """A request that was made on another state than the present one changes nothing, and takes nothing away."""
    own, values = session(), request.values
    made = (request.path, list(values.items(multi=True)), [file.filename for file in request.files.getlist("files")])
    if (values.get("catalogue", ""), values["revision"]) != (own.catalogue_name, str(own.revision)):
        if own.last_change[0] == (made, own.revision):
            return redirect(own.last_change[1], 303)
        if values.get("catalogue", "") != own.catalogue_name:
            raise IsisError(
                "Another catalogue has been opened since this page was shown, perhaps in another tab. "
                "Nothing was done. Go on from one of the steps above."
            )
        raise IsisError(
            "Something has changed since this page was shown, perhaps in another tab. "
            "Nothing was done. Open this step again, above."
        )
    reply = view()
    if request.method == "POST" and (location := getattr(reply, "location", None)):
        own.last_change = ((made, own.revision), location)
    return reply


def route(path: str, method: str = "GET") -> Callable[[Callable[[], Reply]], Callable[[], Reply]]:
    """A view that runs alone, in the user's language."""

    def register(view: Callable[[], Reply]) -> Callable[[], Reply]:
        @steps.route(path, methods=[method])
        @wraps(view)
        def locked() -> Reply:
            own = session()
            if request.args.get("lang") in LANGUAGES:
                own.language, own.follows_browser = request.args["lang"], False
            elif own.follows_browser:
                # Werkzeug's best match for "es-AR, en" is "en".
                accepted = (tag[:2].lower() for tag, quality in request.accept_languages if quality)
                own.language = next((code for code in accepted if code in LANGUAGES), own.language)
            with own.lock, speaking(own.language):
                return _on_its_state(view) if names_its_state() else view()

        return locked

    return register


def chosen() -> Migration:
    return session().migration or abort(redirect("choose" if session().found else "./", 303))


def converted(step: int) -> Result:
    """The conversion, once it has finished; until then the user sees its progress."""
    run = chosen().run()
    if not run.work(PATIENCE):
        abort(Response(page("wait", step=step, percent=run.percent)))
    return run.result()


def latest(step: int) -> Result:
    """As `converted`, but a large catalogue is only converted again when the user asks."""
    return (None if "again" in request.args else chosen().earlier_result()) or converted(step)


def names_of_fields() -> FieldNames:
    return FieldNames(chosen().catalogue)


# Their types are stated, as Windows' registry may call a script plain text, which a browser refuses to run.
@steps.get("/style.css")
def style() -> Reply:
    return Response(assets.style(), mimetype="text/css")


@steps.get("/static/page.js")
def script() -> Reply:
    return Response(assets.script(), mimetype="text/javascript")
