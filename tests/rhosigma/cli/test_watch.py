import json
import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

from rhosigma.cli.watch.meanwhile import so_far
from rhosigma.cli.watch.stamps import note, noted, stamp_of

MINE = """
from pathlib import Path

from names import PREFIX

from rhosigma import InfixSyntax, Language, Term, rule


class Num(Term):
    n: int


@rule
def num(e: Num, ρ, σ):
    return e.n, σ


mine = Language(PREFIX + Path("suffix.txt").read_text(), InfixSyntax({Num: "<n>"}), [num])
"""


def test_it_needs_a_file(cli):
    done = cli("check eref --watch")
    assert done.exit_code == 2
    assert "--watch needs a language or a feature that is in a file" in done.stderr


def test_the_command_keeps_verdicts_unless_told_not_to(cli, monkeypatch, tmp_path):
    monkeypatch.delenv("RHOSIGMA_NO_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    mine = MINE.replace("from names import PREFIX", "PREFIX = 'a'")
    plain = cli("check mine.py -j1 --no-cache", {"mine.py": mine, "suffix.txt": "b"})
    assert not (tmp_path / "rhosigma" / "verdicts").exists()
    assert cli("check mine.py -j1").stdout == cli("check mine.py").stdout == plain.stdout
    assert any((tmp_path / "rhosigma" / "verdicts").iterdir())


def test_the_rules_are_answered_for_before_a_property(tmp_path):
    text = MINE.replace("from names import PREFIX", "from rhosigma import Property, value_of")
    text = text.replace('PREFIX + Path("suffix.txt").read_text()', "'mine'")
    (plain := tmp_path / "plain.py").write_text(text, encoding="utf-8")
    assert so_far([str(plain)], None, 1) == ""
    text = text.replace(
        "[num])", "[num], theorems=[Property('slow', 'It holds.', lambda language, program: True)])"
    )
    (slow := tmp_path / "slow.py").write_text(text.replace("e.n, σ", "1 // e.n, σ"), encoding="utf-8")
    first, *failed = so_far([str(slow)], None, 1).splitlines()
    assert first.startswith("Rules and store: ") and first.endswith("Now the theorems, and slow.")
    assert "  refuted: rules-do-not-crash of rule num" in failed


def test_a_save_after_a_read_is_seen_and_the_checks_own_writes_are_not(tmp_path):
    rule, log, notes = (tmp_path / name for name in ("rule.py", "log", "notes"))
    rule.write_text("1")
    with notes.open("wb", buffering=0) as file:
        note(file.fileno(), str(rule), writes=False)
        rule.write_text("22")
        for path, writes in ((rule, False), (log, False), (log, True)):
            note(file.fileno(), str(path), writes=writes)
        file.write(b'["half a li')
    assert list(noted(notes)) == [str(rule)]
    assert noted(notes)[str(rule)] != stamp_of(str(rule))


@pytest.mark.system
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_a_session(tmp_path):
    mine, hanging = tmp_path / "mine.py", tmp_path / "hanging"
    mine.write_text(MINE, encoding="utf-8")
    (tmp_path / "suffix.txt").write_text("1")
    (temporary := tmp_path / "temporary").mkdir()
    watcher = subprocess.Popen(
        [sys.executable, "-P", "-m", "rhosigma", "check", "mine.py", "--watch", "--json", "--jobs", "1"],
        cwd=tmp_path,
        env=os.environ | {"RHOSIGMA_NO_CACHE": "", "XDG_CACHE_HOME": str(tmp_path), "TMPDIR": str(temporary)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    alarm = threading.Timer(240, watcher.kill)
    alarm.start()

    def told():
        lines = [watcher.stderr.readline()]
        while lines[-1] and not lines[-1].startswith("Watching"):
            lines.append(watcher.stderr.readline())
        return "".join(lines)

    def checked():
        assert "Watching mine.py, names.py, suffix.txt." in told()
        return json.loads(watcher.stdout.readline())["results"][0]["language"]

    try:
        assert "No module named 'names'" in told()
        (tmp_path / "names.py").write_text("PREFIX = 'a'")
        assert checked() == "a1"
        (tmp_path / "names.py").write_text("PREFIX = 'b'")
        assert checked() == "b1"

        mine.write_text("open('hanging', 'w').close()\nwhile True: pass")
        while not hanging.exists() and watcher.poll() is None:
            time.sleep(0.05)
        mine.rename(tmp_path / "mine.py~")
        (tmp_path / "draft").write_text(MINE, encoding="utf-8")
        (tmp_path / "draft").rename(mine)
        assert checked() == "b1"
        (tmp_path / "suffix.txt").write_text("2")
        assert checked() == "b2"

        children = psutil.Process(watcher.pid).children()
        watcher.send_signal(signal.SIGINT)
        assert watcher.communicate() == ("", "rhosigma: interrupted\n")
        assert watcher.returncode == 130
        assert children and not any(child.is_running() for child in children)
        assert not any(temporary.iterdir())
    finally:
        alarm.cancel()
        watcher.kill()
        watcher.wait()
