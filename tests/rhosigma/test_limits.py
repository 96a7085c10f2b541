"""Large programs work, and runaway ones end in a limit that is named. Their costs are in benchmarks/."""

import json

import pytest

from benchmarks.programs import RUNAWAYS, array, digits, nesting, recursion, sequence
from rhosigma import language, run
from rhosigma.judgments import limits, meter
from rhosigma.judgments.outcome import run as run_within


def each(make, n):
    return [pytest.param(name, text, n, id=f"{make.__name__}-{name}") for name, text in make(n).items()]


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "text", "n"),
    [*each(recursion, 10_000), *each(nesting, 5_000), *each(sequence, 2_000), *each(array, 500_000)],
)
def test_a_large_program_gives_its_value(name, text, n):
    assert run(name, text, fuel=0).text == str(n)


def test_a_recursion_may_be_200_000_calls_deep():
    assert run("eref", recursion(200_000)["eref"], fuel=0).text == "200000"


@pytest.mark.parametrize(("name", "text", "n"), each(digits, 10_000))
def test_a_long_number_is_printed_whole(cli, name, text, n):
    assert cli(f"run -l {name} -", stdin=text).stdout == "1" + "0" * (n - 1) + "\n"


@pytest.mark.parametrize("flags", ["", "--store", "--store --json"])
def test_a_deep_value_is_printed(cli, flags):
    program = "letrec f(k) = if zero?(k) then 0 else newpair(k, (f -(k, 1))) in (f 3000)"
    result = cli(f"run -l mutable-pairs {flags} -", stdin=program)
    assert result.exit_code == 0 and "pair" in result.stdout


@pytest.mark.system
def test_deep_values_are_compared(cli):
    nest = "(let ((f (lam (f n) (if (num= n 0) {} (record (a (f f (+ n -1)))))))) (f f 3000))"
    result = cli(f"equiv -l records --json -e '{nest.format(0)}' -e '{nest.format(1)}'")
    assert json.loads(result.stdout)["verdict"] != "proved"


NAMED = {
    "endless loop": ("steps", "rule applications"),
    "endless recursion": ("steps", "rule applications"),
    "array of 10^11 cells": ("size", "16,000,000 cells"),
    "number squared 60 times": ("size", "100,000 digits"),
    "string doubled 60 times": ("size", "1,000,000 characters"),
    "three million open brackets": ("size", "2,000,000 characters"),
}


@pytest.mark.parametrize("title", NAMED)
def test_a_runaway_meets_its_limit_in_every_language(title):
    for name, text in RUNAWAYS[title].items():
        outcome = run(name, text, fuel=10_000)
        assert (outcome.status, outcome.text) == ("limit", NAMED[title][0]), name
        assert NAMED[title][1] in outcome.message


@pytest.mark.parametrize("command", ["derive", "equiv -e 0", "orders"])
@pytest.mark.parametrize("title", NAMED)
def test_the_other_commands_name_the_limit_too(cli, command, title):
    name, text = next(iter(RUNAWAYS[title].items()))
    result = cli(f"{command} -l {name} --fuel 3000 -", stdin=text)
    assert all(words in result.output for words in ("limit", *NAMED[title]))


def test_an_endless_recursion_meets_the_depth_limit():
    for name, text in RUNAWAYS["endless recursion"].items():
        assert (
            run_within(language(name), text, limits.Limits(steps=0, depth=2_000)).to_json()["limit"]
            == "depth"
        ), name


@pytest.mark.parametrize(("name", "opening"), [("eref", "-("), ("eref", "("), ("aaqz6", "{")])
def test_nesting_has_a_limit_of_its_own(name, opening):
    outcome = run(name, opening * (limits.MAX_NESTING + 1))
    assert outcome.status == "limit" and f"{limits.MAX_NESTING:,}" in outcome.message


def test_a_run_that_grows_too_much_is_stopped(monkeypatch):
    monkeypatch.setattr(meter, "MAX_MEBIBYTES", 20)
    outcome = run("eref", RUNAWAYS["recursion that keeps huge numbers"]["eref"], fuel=0)
    assert outcome.text == "size" and "20 MiB" in outcome.message


def test_a_run_whose_steps_are_slow_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "DEFAULT_SECONDS", 0)
    outcome = run("aaqz6", RUNAWAYS["loop that divides huge numbers"]["aaqz6"])
    assert outcome.text == "steps" and "processor time" in outcome.message
