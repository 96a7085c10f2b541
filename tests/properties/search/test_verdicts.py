"""What `diff` and `check` say when a rule crashes, keeps state, prints, or differs where no program can go."""

import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

import rhosigma
from rhosigma import Term, check, diff, integer, language, rule, value_of
from rhosigma.languages.eref import Diff, IsZero, eref
from rhosigma.properties.claims.store_results import store_results
from rhosigma.properties.mutants.difference import find_difference
from rhosigma.properties.search.enumerate.blind import smallest
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.properties.search.replaying import replay

TRIALS = Path(__file__).parents[2] / "trials"
PRINTING = str(TRIALS / "python_print.py")


def test_a_shortcut_that_skips_a_check_is_refuted():
    witness = diff("eref", TRIALS / "minus_zero.py", jobs=1).witness
    assert witness.program.endswith(", 0)") and witness.size == 4
    assert (str(witness.expected), witness.actual.status) == ("error: not-a-number", "value")


@pytest.mark.parametrize("order", [1, -1])
def test_a_crash_differs_from_a_value_on_either_side(order):
    found = find_difference(*[eref, language(TRIALS / "crashing_begin.py")][::order], budget_scale=0.1)
    assert (found.verdict, found.witness.program) == ("refuted", "begin 0 end")
    assert [str(found.witness.expected), str(found.witness.actual)][::order] == ["0", "error: rule-bug"]


@rule
def out_of_reach(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return integer(v) == 0 or σ1.fresh().index > 100_000, σ1


@rule
def unreadable(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    print(v)
    return integer(v) == 0, σ1


def sourceless():
    names = {"IsZero": IsZero, "value_of": value_of, "integer": integer}
    exec(
        "def f(e: IsZero, ρ, σ):\n v, σ = yield value_of(e.operand, ρ, σ)\n return integer(v) == 0, σ", names
    )
    return rule(names["f"])


RUNS = count()


@rule
def tiring(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return integer(v) == 0 and next(RUNS) < 1, σ1


@pytest.mark.parametrize(
    ("new", "verdict", "words"),
    [
        (out_of_reach, "unknown", "no program was found"),
        (unreadable, "unknown", "output belongs in σ"),
        (tiring, "unknown", "rule tiring"),
        (sourceless(), "tested", "programs agree"),
    ],
)
def test_with_no_witness_only_a_rule_with_no_source_passes(new, verdict, words):
    found = find_difference(eref, eref.with_rules(new), budget_scale=0.03)
    assert (found.verdict, found.witness) == (verdict, None)
    assert words in found.detail.replace("rule zero?", f"rule {new.name}")


class Tick(Term):
    pass


@rule
def tick(e: Tick, ρ, σ):
    return next(RUNS) % 2, σ


TICKING = eref.extend("ticking", syntax={Tick: "tick()"}, rules=[tick])


def test_a_second_run_of_a_rule_with_state_refutes_nothing():
    assert replay(TICKING, TICKING, Tick()) is None
    verdicts = {result.verdict for result in check(TICKING, theorems=False, jobs=1)}
    assert "unknown" in verdicts and "refuted" not in verdicts


@rule
def going_back(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    l, σ3 = σ2.allocate(0)
    _, σ4 = yield value_of(e.right, ρ, σ3)
    return integer(v1) - integer(v2), σ4.release(l)


def test_the_sides_of_a_broken_invariant_differ():
    refuted = [one for one in store_results(eref.with_rules(going_back)) if one.verdict == "refuted"]
    assert refuted and all(one.witness.expected.differs(one.witness.actual) for one in refuted)


def test_blind_enumeration_has_the_small_programs_of_a_rule():
    texts = [eref.show(term) for term in smallest(profile_of(eref), ["diff"])]
    assert {"-(0, 1)", "-(zero?(0), 0)", "-(newref(0), 0)"} <= set(texts)
    assert all("-(" in text for text in texts)


def test_what_a_rule_prints_is_dropped_and_progress_is_not(capfd):
    report = check(PRINTING, theorems=False, jobs=1)
    assert {one.verdict for one in report if one.rule == "show"} == {"unknown"}
    assert "output belongs in σ" in str(report)
    rhosigma.equiv(PRINTING, "show(1)", "1"), rhosigma.orders(PRINTING, "-(show(1), show(2))")
    assert capfd.readouterr() == ("", "")
    diff(PRINTING, variant="show.stale-result-s0", jobs=1)
    rhosigma.mutants(PRINTING, "show.stale-result-s0", jobs=1, progress=lambda *done: print(*done))
    rhosigma.run(PRINTING, "show(7)")
    assert capfd.readouterr() == ("0 1\n1 1\n7\n", "")


def test_workers_drop_it_too():
    chosen = ["--variant", "show.stale-result-s0", "--variant", "show.twice-operand"]
    command = [sys.executable, "-m", "rhosigma", "mutants", PRINTING, *chosen, "--jobs", "2", "--json"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.startswith("{") and not [x for x in done.stderr.splitlines() if " of 2" not in x]
