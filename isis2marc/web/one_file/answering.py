"""Answering the page's requests inside the browser's Worker, with the very views that the server has."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from werkzeug.test import Client

from isis2marc.web.limits import IN_BROWSER
from isis2marc.web.session import Session
from isis2marc.web.views import create_app


class Answer(NamedTuple):
    status: int
    path: str  # after any redirection
    media_type: str


class Answerer:
    """Bodies come and go as files, which the Worker reads and writes without filling Python's memory."""

    def __init__(self, folder: str, language: str) -> None:
        self._request, self._reply = Path(folder, "request"), Path(folder, "reply")
        self._client = Client(create_app(Session(Path(folder), language, IN_BROWSER), None), use_cookies=False)

    def __call__(self, path: str, media_type: str) -> Answer:
        """A request with a ``media_type`` has a body, and is a POST."""
        path = path.removeprefix("./")
        with self._request.open("rb") as body, self._reply.open("wb") as reply:
            response = self._client.open(
                "/" + path,
                method="POST" if media_type else "GET",
                input_stream=body,
                content_type=media_type or None,
                headers={"X-Requested-With": "page"},
            )
            while response.status_code == 303:
                path = response.headers["Location"].removeprefix("./")
                response = self._client.get("/" + path.partition("#")[0], headers={"X-Requested-With": "page"})
            with response:
                reply.truncate(response.content_length or 0)  # at once, as a file in memory grows by being copied
                reply.writelines(response.iter_encoded())
        return Answer(response.status_code, path.partition("#")[0], response.content_type)
