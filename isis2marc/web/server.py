"""Starting and stopping the local server, and the work folder that lives as long as it does."""

from __future__ import annotations

import _thread
import logging
import multiprocessing
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path

from waitress.server import create_server

from isis.messages import IsisError
from isis2marc.language.i18n import _, language
from isis2marc.reports.console import show, tell
from isis2marc.web.guard import Guard
from isis2marc.web.limits import ON_SERVER
from isis2marc.web.session import Session
from isis2marc.web.views import create_app

_LOOPBACK = "127.0.0.1"
# Tried before any other, as a browser keeps choices apart for each port.
_USUAL_PORT = 27090
_TIME_TO_SAY_GOODBYE = 1.0
# Waitress drops, with no answer, a request that it cannot put on a full disk. The views can say why.
_HELD_IN_MEMORY = 2**27


def _listen(port: int) -> socket.socket:
    if not port:
        with suppress(IsisError):
            return _listen(_USUAL_PORT)
    listener = socket.socket()
    # On Windows, SO_REUSEADDR would let another user's program take the port over.
    listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
    try:
        listener.bind((_LOOPBACK, port))
        listener.listen()
    except OSError:
        listener.close()
        raise IsisError("Port {port} is in use or not allowed. Leave out --port, or give another.", port=port) from None
    return listener


def _open_browser(address: str, folder: Path) -> None:
    """Outside Windows any user can read a command line, so the secret address goes in a private file."""
    if sys.platform != "win32":
        page = folder / "open.html"
        page.write_text(f'<!doctype html><meta http-equiv="refresh" content="0; url={address}">', "utf-8")
        address = page.as_uri()
    threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


def _stop_soon() -> None:
    threading.Timer(_TIME_TO_SAY_GOODBYE, _thread.interrupt_main, (signal.SIGTERM,)).start()


def serve(port: int, source: Path | None, *, open_browser: bool, follows_browser: bool) -> int:
    # Closing the terminal must remove the work folder too.
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    multiprocessing.set_start_method("spawn", force=True)  # forking a process that has threads is not safe
    logging.getLogger("waitress").setLevel(logging.ERROR)
    with (
        _listen(port) as listener,
        tempfile.TemporaryDirectory(prefix="isis2marc-", ignore_cleanup_errors=True) as folder,
        closing(Session(Path(folder), language(), ON_SERVER)) as session,
        suppress(KeyboardInterrupt),
    ):
        session.follows_browser = follows_browser
        if source:
            session.open(source)
        port, secret = listener.getsockname()[1], secrets.token_urlsafe(24)
        app = Guard(create_app(session, _stop_soon), port, secret, language())
        largest = ON_SERVER.dropped_bytes + 2**22
        server = create_server(
            app, sockets=[listener], ident="", max_request_body_size=largest, inbuf_overflow=_HELD_IN_MEMORY
        )
        address = f"http://{_LOOPBACK}:{port}/{secret}/" + (
            "" if not source else "found" if session.migration else "choose"
        )
        tell(_("If the browser does not open by itself, copy this address into it:"))
        show(address)
        tell(_("Leave this window open while you work. To finish, press Ctrl-C."))
        if open_browser:
            _open_browser(address, Path(folder))
        server.run()
    return 0
