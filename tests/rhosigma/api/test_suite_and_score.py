import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from rhosigma import score, suite

EXAMPLES = Path(__file__).parents[3] / "examples"

WEAK = """\
lang = "eref"
[[case]]
program = "let r = newref(1) in -(setref(r, 3), deref(r))"
value = 20
[[case]]
name = "mistaken"
program = "let r = newref(1) in begin setref(r, 2); deref(r) end"
value = 1
"""


@pytest.mark.system
@pytest.mark.parametrize("name", ["eref", "iref", "bcfae", "curly", "aaqz6"])
def test_a_suite_is_right_and_misses_nothing(name, tmp_path):
    made = suite(name, jobs=1)
    (tmp_path / "suite.toml").write_text(made.text(), encoding="utf-8")
    scored = score(tmp_path / "suite.toml", jobs=1)
    assert (scored.missed, scored.wrong, scored.unknown, made.unknown) == ({}, (), (), ())
    assert len(made.cases) < len(scored.caught) == sum(len(case.catches) for case in made.cases)


def test_each_case_fails_under_the_mistakes_that_it_is_named_for(cli):
    text = cli("suite bcfae").stdout
    for number, case in enumerate(tomllib.loads(text)["case"]):
        for mistake in case["name"].removeprefix("catches ").split(", "):
            tested = json.loads(
                cli(f"test suite.toml --json --variant {mistake}", {"suite.toml": text}).stdout
            )
            assert not tested["cases"][number]["passed"], mistake


@pytest.mark.system
def test_a_suite_for_a_language_file_runs(cli):
    files = {"mine.py": (EXAMPLES / "while_loop.py").read_bytes()}
    made = cli("suite mine.py", files)
    assert "while" in made.stdout
    assert cli("test suite.toml", {"suite.toml": made.stdout}).exit_code == 0


@pytest.mark.system
def test_a_score_has_catches_misses_and_wrong_cases(cli):
    result = cli("score weak.toml --json", {"weak.toml": WEAK})
    found = json.loads(result.stdout)
    assert result.exit_code == 0
    assert {"diff.stale-right-s0", "diff.swap-left-right"} <= set(found["caught"])
    assert [case["name"] for case in found["wrong"]] == ["mistaken"]
    assert "steps.reversed" in found["missed"]  # only the wrong case has a `begin`
    program = found["witnesses"]["dynamic-scope"]["program"]
    right, wrong = (
        cli(f"run -l eref {flag} -e '{program}'").stdout for flag in ("", "--variant dynamic-scope")
    )
    assert right != wrong


@pytest.mark.system
def test_a_score_for_people_ends_with_its_counts(cli):
    printed = cli("score weak.toml", {"weak.toml": WEAK}).stdout
    assert "missed dynamic-scope: a function's body sees its caller's variables" in printed
    assert printed.endswith("Wrong, and so not counted: 1 case.\n")


@pytest.mark.sampled
@pytest.mark.parametrize(("variant", "status"), [(None, 0), ("dynamic-scope", 1), ("sub.swap-left-right", 1)])
def test_the_pytest_form_runs(cli, tmp_path, variant, status):
    student = f"""\
import rhosigma

def top_interp(text):
    outcome = rhosigma.run(rhosigma.language("bcfae", {variant!r}), text)
    if outcome.status != "value":
        raise ValueError(outcome.text)
    return outcome.text
"""
    tests = cli(
        "suite bcfae --format pytest --function top_interp --module mine", {"mine.py": student}
    ).stdout
    (tmp_path / "test_mine.py").write_text(tests, encoding="utf-8")
    done = subprocess.run([sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True)
    assert done.returncode == status and " passed" in done.stdout


@pytest.mark.system
@pytest.mark.parametrize("planted", ["", "early-address"])
def test_the_rackunit_form_runs(cli, tmp_path, planted):
    source = Path(shutil.copy(EXAMPLES / "audit" / "bcfae.rkt", tmp_path))
    source.write_text(source.read_text("utf-8").replace("parameter '()", f"parameter '({planted})"), "utf-8")
    (tmp_path / "tests.rkt").write_text(
        cli("suite bcfae --format rackunit --module bcfae.rkt").stdout, "utf-8"
    )
    done = subprocess.run(["raco", "test", "tests.rkt"], capture_output=True, text=True)
    assert (done.returncode != 0) == ("FAILURE" in done.stderr or "ERROR" in done.stderr) == bool(planted)
    assert planted or "tests passed" in done.stdout


@pytest.mark.system
@pytest.mark.parametrize(("flags", "store"), [("", "s1"), ("--quoted", "s0")])
def test_the_rackunit_form_runs_on_a_file_as_it_was_handed_in(cli, tmp_path, flags, store):
    source = (EXAMPLES / "grade" / "boxes.rkt").read_text("utf-8").replace("r ds s1", f"r ds {store}")
    tests = cli(f"suite bcfae --format rackunit {flags}", {"interp.rkt": source}).stdout
    (tmp_path / "tests.rkt").write_text(tests, "utf-8")
    done = subprocess.run(["racket", "tests.rkt"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")
    assert "ERROR" not in done.stderr
    assert ("catches add.stale-right-s0" in done.stderr) == bool(done.stderr) == (store == "s0")


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("flags", "value", "error"),
    [
        ("--format plait", '(test (answer-to "{', '(test/exn (attempt "{'),
        ("--format plait --quoted", "(test (answer-to `{", "(test/exn (attempt `{"),
        ("--format rackunit --quoted", "(check-equal? (answer-to '{", "(lambda () (answer-to '{"),
        ("--format pyret", '}") is "', '}") raises ""'),
    ],
)
def test_a_format_has_each_case_as_a_value_or_an_error(cli, flags, value, error):
    cases = tomllib.loads(cli("suite bcfae").stdout)["case"]
    text = cli(f"suite bcfae --function go {flags}").stdout
    assert text.count(value) == sum("value" in case for case in cases)
    assert text.count(error) == sum("error" in case for case in cases) > 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("suite eref --format rackunit --quoted", "not S-expressions"),
        ("suite bcfae --format pytest --quoted", "only rackunit and plait"),
        ("suite bcfae --format pytest --function top-interp", "'top-interp' is not a name in pytest"),
        ("suite bcfae --format rackunit --function 'f) (exit'", "is not a name in rackunit"),
        ("score missing.toml", "missing.toml"),
    ],
)
def test_wrong_use_gets_one_message(cli, line, message):
    result = cli(line)
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr
