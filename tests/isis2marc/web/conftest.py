import os
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.isis2marc.web.requesting import User
from tests.support import PROGRAM, ROOT, program

# Generous, for a loaded machine: a wait ends as soon as its condition holds.
PATIENCE = 300_000
expect.set_options(timeout=PATIENCE // 3)


class Server(NamedTuple):
    address: str
    process: subprocess.Popen
    temporary: Path


@pytest.fixture
def serve(tmp_path):
    """Starts ``isis2marc web`` with those arguments."""
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    with ExitStack() as stack:

        def start(*arguments, **options):
            command, environment = (
                [*PROGRAM, "web", "--no-browser", *arguments],
                {**os.environ, "TMPDIR": str(temporary)},
            )
            process = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True, **options)
            stack.enter_context(process)
            stack.callback(process.terminate)
            return Server(process.stdout.readline().strip(), process, temporary)

        yield start


@pytest.fixture
def user(tmp_path):
    with closing(User(tmp_path / "desk")) as user:
        yield user


@pytest.fixture
def server(serve):
    return serve()


@pytest.fixture(scope="session")
def one_file(tmp_path_factory):
    program("npm")
    path = tmp_path_factory.mktemp("page") / "mi página" / "isis2marc.html"
    subprocess.run([sys.executable, ROOT / "scripts" / "build_page.py", path], check=True)
    return path


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_page(browser):
    """Opens an address. The test fails on a script error, a stray dialog, or a request to anywhere else."""
    faults = []
    with ExitStack() as stack:

        def open_at(address, script="", **options):
            is_file = address.startswith("file:")
            options = {"offline": is_file, "viewport": {"width": 1024, "height": 768}, "locale": "en-GB"} | options
            context = stack.enter_context(browser.new_context(**options))
            context.set_default_timeout(PATIENCE)
            context.add_init_script(script)
            own = ("blob:", address if is_file else address.rpartition("/")[0])
            context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
            page = context.new_page()
            page.asked = []  # the kind of each question that the browser put
            page.on("pageerror", faults.append)
            page.on("dialog", lambda dialog: (page.asked.append(dialog.type), dialog.accept()))
            stack.callback(lambda: faults.extend(set(page.asked) - {"confirm", "beforeunload"}))
            page.goto(address)
            page.locator("h1:visible" if script else "nav").first.wait_for()
            return page

        yield open_at
    assert faults == []


@pytest.fixture(params=["server", "file"])
def home(request):
    """The address of the page, in each of its homes."""
    if request.param == "server":
        return request.getfixturevalue("server").address
    return request.getfixturevalue("one_file").as_uri()


@pytest.fixture
def page(open_page, home):
    return open_page(home)


@pytest.fixture
def served(open_page, server):
    """For what the views alone decide, which need not wait for Python to start inside the browser."""
    return open_page(server.address)
