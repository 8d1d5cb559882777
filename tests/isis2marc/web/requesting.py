"""A user of the page without a browser."""

import html
import io
import re
import tomllib
from pathlib import Path

from isis2marc.web.limits import ON_SERVER
from isis2marc.web.session import Session
from isis2marc.web.views import create_app

SCRIPT = {"X-Requested-With": "page"}


def text_of(page):
    return " ".join(re.sub(r"<[^>]*>", " ", page).split())


def hidden_in(form):
    return dict(re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', form))


def form_with(page, words):
    """The hidden values of the first form that has those words."""
    return hidden_in(next(form for form in re.findall("<form.*?</form>", page, re.DOTALL) if words in form))


class User:
    def __init__(self, folder):
        folder.mkdir()
        self.session = Session(folder, "en", ON_SERVER)
        self.client = create_app(self.session, None).test_client()

    def drop(self, *paths, to="/upload", folder="", dates=()):
        return self.drop_as({folder + Path(path).name: path for path in paths}, to=to, dates=dates)

    def drop_as(self, paths, to="/upload", dates=()):
        files = [(io.BytesIO(Path(path).read_bytes()), name) for name, path in paths.items()]
        return self.client.post(to, data={"files": files, "dates": [1000 * d for d in dates]}, headers=SCRIPT).text

    def add(self, *paths, **options):
        return self.drop(*paths, to="/upload?add=1", **options)

    def drop_database(self, path, *more):
        return self.drop(path, path.with_suffix(".xrf"), *more)

    def choose(self, name):
        return self.send("/choose", **form_with(self.see("/choose"), f"<strong>{name}"))

    def see(self, path):
        while 'id="waiting"' in (page := self.client.get(path, follow_redirects=True).text):
            assert self.client.get("/progress?of=verify" if "verify" in path else "/progress").status_code == 200
        assert 'role="alert" hidden' in page or "<header>" not in page, page
        return html.unescape(page)

    def send(self, path, **form):
        return self.client.post(path, data=form, headers=SCRIPT)

    def state(self):
        """What a page that is shown now would name in its requests."""
        return dict(re.findall(r'data-(catalogue|revision)="(\w*)"', self.client.get("/state").text))

    def retype(self, address, old, new):
        """In the box that has ``old``."""
        forms = re.findall("<form.*?</form>", self.see(address), re.DOTALL)
        form = next(form for form in forms if f'type="text" value="{old}"' in form)
        boxes = [new if text == old else text for text in re.findall(r'name="text" type="text" value="(.*?)"', form)]
        return self.send("/correct", **hidden_in(form), action="replace", text=boxes)

    def marc(self):
        return self.see("/file?kind=.mrk")

    def save(self, name="perfil.toml"):
        Path(name).write_bytes(self.client.get("/file?kind=.toml").data)
        return Path(name)

    def profile(self):
        return tomllib.loads(self.client.get("/file?kind=.toml").text)

    def close(self):
        self.session.close()
