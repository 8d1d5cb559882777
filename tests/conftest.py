import os

import pytest
from hypothesis import HealthCheck, settings

from isis2marc.__main__ import run
from tests.support import Ran

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"browser", "one_file"}.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _scratch_folder_in_english(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LANGUAGE", "en")
    for name in ("ISIS2MARC_DEBUG", "CIPAR"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def cli(capfdbinary):
    """Run a command line in this process."""

    def call(*arguments):
        status = run([os.fspath(argument) for argument in arguments])
        out, err = capfdbinary.readouterr()
        assert b"does not foresee" not in err, err
        return Ran(status, out, err.decode("utf-8", "replace"))

    return call
