"""Whatever was released still works. `v1/` has case files, notes and language files as they were stored then."""

import hashlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from rhosigma import build_notes
from rhosigma.notes.block import language_spec, load
from rhosigma.notes.kinds import kind_of
from rhosigma.notes.pages import read_page

HERE = Path(__file__).parent
NOTES = HERE / "v1" / "notes"
RELEASED = json.loads((HERE / "d454153.json").read_text(encoding="utf-8"))


def broken(released, today):
    """What is gone, and what a caller must now give that was not needed then."""
    changes = {}
    for where, then in released.items():
        now = today.get(where, ())
        changes[where] = set(now) - set(then) if where.startswith("required by") else set(then) - set(now)
    return {where: sorted(items) for where, items in changes.items() if items}


@pytest.mark.system
@pytest.mark.parametrize(
    "parts",
    ["names results commands ids cases", pytest.param("searches", marks=pytest.mark.system)],
)
def test_today_has_all_that_was_released(parts):
    done = subprocess.run(
        [sys.executable, HERE / "surface.py", *parts.split()], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    for part, today in json.loads(done.stdout).items():
        assert broken(RELEASED[part], today) == {}


def test_a_lost_name_and_a_new_demand_are_caught_and_an_addition_is_not():
    then = RELEASED["names"]
    assert broken(then, then | {"run": [*then["run"], "colour="], "required by run": []}) == {}
    assert broken(then, then | {"run": set(then["run"]) - {"fuel="}}) == {"run": ["fuel="]}
    assert broken(then, then | {"required by check": ["colour"]}) == {"required by check": ["colour"]}


@pytest.mark.parametrize("path", sorted(NOTES.rglob("*.md")), ids=lambda path: path.name)
def test_stored_notes_open_whole(path):
    page = read_page(path)
    assert page.mistakes == []
    assert len(page.fences) == len(re.findall(r"(?m)^```rhosigma ", path.read_text(encoding="utf-8")))
    for fence in page.fences.values():
        assert kind_of(fence)
        assert load(language_spec(fence), fence)


def test_stored_notes_build_over_a_site_that_was_built_then(tmp_path):
    (tmp_path / "aliases.html").write_bytes(b"old")
    manifest = {"rhosigma-notes": 1, "sha256": {"aliases.html": [hashlib.sha256(b"old").hexdigest()]}}
    (tmp_path / ".rhosigma-notes.json").write_text(json.dumps(manifest))
    build_notes(NOTES / "aliases.md", out=tmp_path, jobs=1)
    assert "<code>9</code>" in (tmp_path / "aliases.html").read_text(encoding="utf-8")


@pytest.mark.system
def test_all_that_the_stored_course_states_is_still_so(tmp_path):
    build_notes(NOTES / "course", out=tmp_path)
    assert len(list(tmp_path.glob("*.html"))) == 9
