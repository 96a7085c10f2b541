import shlex

import pytest
from click.testing import CliRunner

from rhosigma.cli import main


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    from tests.chromium import started  # here, since `tests` is not on the path when a wheel is tested

    with started(tmp_path_factory.mktemp("profile")) as running:
        yield running


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    """The folder of the built course. Its tests are in one group, so that it is built once."""
    folder = tmp_path_factory.mktemp("course")
    assert CliRunner().invoke(main, ["notes", "--out", str(folder)]).exit_code == 0
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command line in an empty folder, into which it first writes `files`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RHOSIGMA_DEBUG", raising=False)

    def invoke(line, files=None, stdin=None, charset="utf-8"):
        for name, content in (files or {}).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return CliRunner(charset).invoke(main, shlex.split(line), input=stdin, catch_exceptions=False)

    return invoke
