import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from rhosigma.cli import main
from rhosigma.semantics.catalogue import IDS

COMMANDS = main.list_commands(None)
MANUAL = (Path(__file__).parents[3] / "docs" / "commands.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_and_the_manual_has_every_flag(cli, name):
    shown = cli(f"{name} --help").stdout
    assert re.search(rf"Examples?:\n +rhosigma {name}\b", shown)
    assert shown.isascii()  # click writes UTF-8 to a terminal that says it is ASCII
    for parameter in main.get_command(None, name).params:
        assert parameter.param_type_name == "argument" or f"`{parameter.opts[0]}" in MANUAL


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rn", "did you mean 'run'?"),
        ("run", "give one program"),
        ("run -e 1", "--lang"),
        ("run -l eref -e 1 -e 2", "give one program"),
        ("run -l erf -e 1", "unknown language 'erf'; did you mean 'eref'?"),
        ("run -l eref --variant dynamic -e 1", "did you mean 'dynamic-scope'?"),
        ("run -l eref --variant diff.swap -e 1", "did you mean 'diff.swap-left-right'?"),
        ("run -l eref --variant e -e 1", "no variant or mutant 'e'. "),
        ("run -l eref --fuel -1 -e 1", "--fuel"),
        ("run absent.eref", "absent.eref: no such file"),
        ("run .", "this is a folder"),
        ("run --batch", "--batch needs --lang"),
        ("repl", "--lang"),
        ("languages curli", "did you mean 'curly'?"),
    ],
)
def test_wrong_use(cli, line, message):
    done = cli(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_languages(cli):
    listed = {each["id"]: each for each in json.loads(cli("languages --json").stdout)["languages"]}
    assert list(listed) == list(IDS)
    kinds = {variant["id"]: variant["misconception"] for variant in listed["iref"]["variants"]}
    assert (kinds["letrec-once"], kinds["dynamic-scope"]) == (False, True)
    assert set(IDS) <= set(cli("languages").stdout.split())
    assert re.search(r"adjacent-cells +design", cli("languages mutable-pairs").stdout)
    assert "E ::= number | id | -(E, E) | zero?(E)" in cli("languages eref").stdout
    assert {"letrec ⟨id(id) = E⟩ ... in E", "begin E; ...+ end"} < set(listed["eref"]["grammar"]["E"])


def test_run_imports_neither_z3_nor_hypothesis():
    script = """
import sys
from rhosigma.cli import main
for flags in ([], ["--json"], ["--store"], ["--variant", "dynamic-scope"], ["--variant", "diff.swap-left-right"]):
    try:
        main(["run", "--lang", "iref", "-e", "-(3, 1)", *flags])
    except SystemExit as stop:
        assert stop.code == 0
print({"z3", "hypothesis"} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert done.stdout.splitlines()[-1] == b"set()", done.stderr


@pytest.mark.parametrize("line", ["run -l eref -e 1", "run -l eref --batch", "repl -l eref"])
def test_closed_streams(line):
    script = "import sys; sys.stdin = sys.stdout = None; from rhosigma.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, *line.split()], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_terminal_without_sigma(cli):
    assert "sigma: location" in cli("run -l iref --store -e 1", charset="ascii").stdout
    assert cli("""run -l aaqz6 -e '"σ"'""", charset="cp1252").stdout == '"\\u03c3"\n'


def test_a_programs_text_cannot_steer_the_terminal(cli):
    done = cli("run a.eref", {"a.eref": "deref(1) % \x1b[2J"})
    assert "\x1b" not in done.output
    assert "not-a-reference" in done.stderr
