import json

import pytest

from rhosigma import step_through

PROGRAM = "let r = newref(7) in proc (a) r"
NOTES = f"```rhosigma run\nlang: eref\nstore: yes\n---\n{PROGRAM}\n```\n"


@pytest.mark.parametrize("command", ["run --store", "derive"])
def test_the_terminal_has_one_spelling(cli, command):
    line = f"{command} -l eref -e '{PROGRAM}'"
    for charset, location in (("utf-8", "l₀"), ("ascii", "l0")):
        printed = cli(line, charset=charset).stdout
        assert location in printed
        assert "@" not in printed


def test_the_stepper_and_the_notes_have_it_too(cli, tmp_path):
    assert json.dumps("l₀") in step_through("eref", PROGRAM).element()
    cli("notes page.md --out site -j 1", {"page.md": NOTES})
    assert "<tr><td>l₀</td><td>7</td>" in (tmp_path / "site" / "page.html").read_text(encoding="utf-8")


def test_programs_read_what_they_always_did(cli):
    state = json.loads(cli("run --store --json -l arrays -e 'let a = newarray(2, 7) in 0'").stdout)
    assert state["env"]["a"] == "@5"
    assert state["store"][-1]["value"] == "array [@3..@4]"
