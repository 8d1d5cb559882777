"""The steps, as routes. They all sit side by side, so that links are relative and keep the server's secret prefix."""

from __future__ import annotations

from collections.abc import Callable

from flask import Flask

from isis2marc.web.limits import MAX_FILES
from isis2marc.web.session import Session
from isis2marc.web.views import (
    common,
    download,
    fields,
    files,
    findings,
    koha,
    members,
    pairs,
    proof,
    records,
    saved,
    summary,
)

__all__ = [
    "create_app",
    "download",
    "fields",
    "files",
    "findings",
    "koha",
    "members",
    "pairs",
    "proof",
    "records",
    "saved",
    "summary",
]


def create_app(session: Session, stop: Callable[[], None] | None) -> Flask:
    """``stop`` ends the server, if there is one."""
    app = Flask(__name__, static_folder=None)
    app.config.update(SESSION=session, STOP=stop, MAX_FORM_PARTS=2 * MAX_FILES + 10, MAX_FORM_MEMORY_SIZE=2**24)
    app.config.update(MAX_CONTENT_LENGTH=session.limits.dropped_bytes + 2**21)
    app.register_blueprint(common.steps)
    app.register_error_handler(Exception, common.failed)
    return app
