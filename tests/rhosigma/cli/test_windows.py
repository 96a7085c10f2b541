import errno
import sys
from types import SimpleNamespace

import pytest

from rhosigma import language
from rhosigma.cli import windows
from rhosigma.input.interpreters.protocols import FileInterpreter


@pytest.mark.parametrize(
    ("given", "expanded"),
    [
        ("test *.toml", "test a.toml b.toml"),
        ("test *.none", "test *.none"),
        ("test [a].txt", "test [a].txt"),
        ("run -e *", "run -e *"),
        ("run -e %PATH%$PATH", "run -e %PATH%$PATH"),
        ("audit eref -- interp *.toml", "audit eref -- interp *.toml"),
    ],
)
def test_wildcards_name_files_but_a_program_stays_as_it_is(given, expanded, tmp_path, monkeypatch):
    for name in ("b.toml", "a.toml", "a.txt", "[a].txt"):
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)
    for platform, expected in (("win32", expanded), ("linux", given)):
        monkeypatch.setattr(
            windows, "sys", SimpleNamespace(platform=platform, argv=["rhosigma", *given.split()])
        )
        assert windows.arguments() == expected.split()


@pytest.mark.parametrize(
    ("platform", "error", "closed"),
    [
        ("win32", OSError(errno.EINVAL, "Invalid argument"), True),
        ("win32", OSError(errno.EINVAL, "Invalid argument", "a?.txt"), False),
        ("linux", OSError(errno.EINVAL, "Invalid argument"), False),
        ("linux", BrokenPipeError(), True),
    ],
)
def test_a_closed_pipe_is_known(platform, error, closed, monkeypatch):
    monkeypatch.setattr(windows, "sys", SimpleNamespace(platform=platform))
    assert windows.is_closed_pipe(error) is closed


def test_an_access_violation_is_a_crash_and_no_error_of_the_program():
    child = SimpleNamespace(wait=lambda _: True, flooded=False, output=b"", errors=b"", status=0xC0000005)
    interpreter = FileInterpreter([sys.executable, "{}"], language("eref"), 1, 1)
    answer = interpreter._answer(child, 1)
    interpreter.close()
    assert (answer.text, answer.message) == ("crash", "it was ended by Windows with code 0xC0000005")
