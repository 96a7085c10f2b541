"""`suite`, `score` and `audit` on languages that print, or whose value is a state."""

import re
import subprocess
import sys
import tomllib
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from rhosigma import Variant, audit, rule, run, score, suite
from rhosigma.input.interpreters.protocols import by_command
from rhosigma.properties.mutants.analysis import Finding
from rhosigma.properties.verdicts import Witness
from tests.own_languages import sayings as module
from tests.own_languages.sayings import sayings
from tests.own_languages.tally import Add, Skip, step, tally

PYTHON = """
import re

def run(text):
    for word in re.findall(r"fail|-?\\d+", text)[{skipped}:]:
        print(int(word))
"""
RACKET = """#lang racket/base
(provide run)
(define (run text)
  (for ([word (list-tail (regexp-match* #px"fail|-?\\\\d+" text) {skipped})])
    (if (equal? word "fail") (error "fail") (displayln word))))
"""


def test_a_case_file_catches_mistakes_by_its_output(tmp_path):
    made, path = suite(sayings, jobs=1), tmp_path / "cases.toml"
    path.write_text(text := made.text(), "utf-8")
    assert all("output" in case for case in tomllib.loads(text)["case"])
    full = score(path, language=sayings, jobs=1)
    assert full.caught and not (full.missed or full.wrong)
    path.write_text(re.sub("(?m)^output = .*$", "", text), "utf-8")
    (missed,) = made.missed_in("plait").values()
    assert set(score(path, language=sayings, jobs=1).missed) >= set(missed) and not made.missed_in("pytest")


@pytest.mark.parametrize("skipped", [0, 1])
def test_the_pytest_form_reads_standard_output(tmp_path, skipped):
    (tmp_path / "interp.py").write_text(PYTHON.format(skipped=skipped), "utf-8")
    (tmp_path / "test_it.py").write_text(suite(sayings, jobs=1).text("pytest"), "utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == skipped


@pytest.mark.system
@pytest.mark.parametrize("skipped", [0, 1])
def test_the_rackunit_form_reads_standard_output(tmp_path, skipped):
    (tmp_path / "interp.rkt").write_text(RACKET.format(skipped=skipped), "utf-8")
    (tmp_path / "tests.rkt").write_text(suite(sayings, jobs=1).text("rackunit"), "utf-8")
    done = subprocess.run(["raco", "test", "tests.rkt"], cwd=tmp_path, capture_output=True, text=True)
    assert ("FAILURE" in done.stderr) == bool(skipped) == bool(done.returncode)


@pytest.mark.parametrize("variant", [None, "both.stale-second-s0"])
def test_an_audit_of_a_function_names_a_mistake_that_only_loses_output(variant):
    def interpret(program):
        outcome = run(sayings, program, variant=variant)
        print(*outcome.output, sep="\n", end="")
        assert outcome.status == "value"

    findings = audit(sayings, interpret, programs=30, jobs=1)
    assert findings.ok == (variant is None)
    assert [one.name for one in findings.diagnosis] == [variant] * bool(variant)


def test_a_mistake_in_another_judgment_gets_a_case_that_names_it(monkeypatch, tmp_path):
    @rule(of=step)
    def add_step(c: Add, σ):
        return Skip(), σ

    lazy = Variant("lazy", "A step adds nothing.", (add_step,), misconception=True)
    chosen, program = replace(tally, variants=(lazy,)), "add x 1"
    outcomes = (run(chosen, program, variant=variant, judgment="step") for variant in (None, "lazy"))
    found = Finding(lazy, "caught", Witness(program, *outcomes, 2, judgment="step"), "")
    monkeypatch.setattr("rhosigma.api.suite.settled", lambda *_: [found])
    monkeypatch.setattr("rhosigma.api.score.analyse_mutants", lambda *_, **__: [])
    made = suite(chosen, jobs=1)
    assert 'judgment = "step"' in made.text() and program not in made.text("pytest")
    assert list(made.missed_in("pytest").values()) == [["lazy"]]
    (tmp_path / "cases.toml").write_text(made.text(), "utf-8")
    scored = score(tmp_path / "cases.toml", language=chosen, jobs=1)
    assert "lazy" in scored.caught and not scored.wrong


def test_run_itself_is_understood_by_file():
    command = [sys.executable, "-m", "rhosigma", "run", "--lang", Path(module.__file__), "{}"]
    cases = {case.expected.status: case for case in suite(sayings, jobs=1).cases}.values()
    with closing(by_command(command, sayings, 120, 1)) as by_file:
        assert [by_file.ask([case.program])[0] for case in cases] == [case.expected for case in cases]


@pytest.mark.system
@pytest.mark.parametrize("variant", [None, "sequence.stale-second-s0"])
def test_an_audit_of_imp_compares_states(variant):
    def interpret(program):
        outcome = run("imp", program, variant=variant, fuel=5000)
        return {outcome.status: outcome.text.replace(" =", ":")}

    findings = audit("imp", interpret, programs=30, jobs=1)
    assert findings.ok == (variant is None)
    assert variant is None or variant in [one.name for one in findings.diagnosis]
