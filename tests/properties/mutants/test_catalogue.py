import re
import subprocess
import sys

import pytest

from rhosigma.input.loading import language
from rhosigma.judgments.judgment import apply, value_of
from rhosigma.judgments.kinds import boolean, integer, procedure, reference
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import rule
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.mutants.catalogue import mutants_of
from rhosigma.properties.proof.equivalence import prove_equal
from rhosigma.semantics.catalogue import IDS
from rhosigma.semantics.common.forms import Call, If, Let
from rhosigma.semantics.eref import DeRef, NewRef, SetRef
from rhosigma.semantics.letrec import Diff


@rule
def diff_stale(e: Diff, ρ, σ0):
    v1, _ = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ0)
    return integer(v1) - integer(v2), σ2


@rule
def diff_swap(e: Diff, ρ, σ0):
    v2, σ1 = yield value_of(e.right, ρ, σ0)
    v1, σ2 = yield value_of(e.left, ρ, σ1)
    return integer(v1) - integer(v2), σ2


@rule
def if_stale(e: If, ρ, σ0):
    v, _ = yield value_of(e.test, ρ, σ0)
    return value_of(e.yes if boolean(v) else e.no, ρ, σ0)


@rule
def let_stale(e: Let, ρ, σ0):
    v, _ = yield value_of(e.bound, ρ, σ0)
    return value_of(e.body, ρ.bind(e.name, v), σ0)


@rule
def call_stale(e: Call, ρ, σ0):
    v1, _ = yield value_of(e.operator, ρ, σ0)
    f = procedure(v1)
    v2, σ2 = yield value_of(e.operand, ρ, σ0)
    return apply(f, v2, σ2)


@rule
def setref_stale(e: SetRef, ρ, σ0):
    v1, _ = yield value_of(e.target, ρ, σ0)
    l = reference(v1)
    v2, σ2 = yield value_of(e.value, ρ, σ0)
    return 23, σ2.write(l, v2)


@rule
def newref_stale(e: NewRef, ρ, σ0):
    v, _ = yield value_of(e.operand, ρ, σ0)
    return σ0.allocate(v)


@rule
def deref_stale(e: DeRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ0.read(reference(v)), σ1


@pytest.mark.parametrize(
    ("name", "bug"),
    {
        "diff.stale-right-s0": diff_stale,
        "diff.swap-left-right": diff_swap,
        "if.stale-yes-no-s0": if_stale,
        "let.stale-body-s0": let_stale,
        "call.stale-operand-s0": call_stale,
        "setref.stale-value-s0": setref_stale,
        "newref.stale-allocate-s0": newref_stale,
        "deref.stale-read-s0": deref_stale,
    }.items(),
)
def test_the_eight_bugs_of_the_redex_model_are_mutants(name, bug):
    eref = language("eref")
    (mutant,) = next(mutant.rules for mutant in mutants_of(eref) if mutant.name == name)
    assert prove_equal(eref, bug, mutant).status == "proved"


TICK = "set x = -(x, 1)"


@pytest.mark.parametrize(
    ("spec", "name", "program", "right", "wrong"),
    [
        ("iref", "set.stale-write-s0", "begin set i = set x = 2; x end", "2", "10"),
        ("iref", "diff.stale-result-s1", "begin -(set i = 2, set x = 3); -(x, i) end", "1", "8"),
        ("iref", "diff.twice-left", f"-({TICK}, x)", "18", "19"),
        ("iref", "steps.reversed", "begin set x = 1; set x = 2; set x = 3; x end", "3", "10"),
        (
            "arrays",
            "arrayset.reversed",
            "begin arrayset(newarray(set x = 1, 0), 0, set x = 2); x end",
            "2",
            "1",
        ),
        ("aaqz6", "operands.stale-rest-s0", "{bind [a = 1] {+ {seq {a := 5} 0} a}}", "5", "1"),
        ("aaqz6", "operands.reversed", "{bind [a = 1] {seq {a := 2} {a := 3} a}}", "3", "1"),
        ("eref", "newref.location-before-operand", "deref(deref(newref(newref(4))))", "4", "reference"),
        ("eref", "diff.early-check-left", "-(zero?(0), deref(0))", "not-a-reference", "not-a-number"),
        ("eref", "call.late-check-operator", "(0 deref(0))", "not-a-function", "not-a-reference"),
        ("iref", "set.late-lookup", "set q = (0 0)", "unbound-identifier", "not-a-function"),
        ("eref", "let.env-body-outer", "let x = 3 in x", "3", "10"),
        ("eref", "proc.env-initial", "let x = 3 in (proc (a) x 0)", "3", "10"),
        ("eref", "apply-procedure.env-body-unextended", "let a = 3 in (proc (a) a 0)", "0", "3"),
        (
            "call-by-reference",
            "call.swap-operator-operand",
            "(begin set x = 3; proc (a) a end -(x, 0))",
            "3",
            "10",
        ),
    ],
)
def test_each_kind_of_mutant_does_what_its_id_says(spec, name, program, right, wrong):
    assert (run(language(spec), program).text, run(language(spec, name), program).text) == (right, wrong)


@pytest.mark.sampled
@pytest.mark.parametrize("spec", IDS)
def test_ids_are_distinct_and_safe_in_a_shell_and_each_mutant_can_be_traced(spec):
    lang = language(spec)
    mutants = mutants_of(lang)
    names = [variant.name for variant in (*mutants, *lang.variants)]
    assert len(set(names)) == len(names)
    for mutant in mutants:
        (wrong,) = mutant.rules
        assert re.fullmatch(r"[a-z-]+\.[a-z0-9-]+", mutant.name) and mutant.summary
        assert trace(wrong).complete and trace(wrong).paths != trace(lang.by_key[wrong.key]).paths


def test_listing_mutants_loads_neither_z3_nor_hypothesis():
    script = (
        "import sys, rhosigma; rhosigma.language('eref', 'diff.stale-right-s0');"
        "import properties.search.witnesses; print({'z3', 'hypothesis'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
