import pytest

from rhosigma.judgments.derivation import derive
from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import DefinitionError, RuleBug
from rhosigma.judgments.heap import reachable
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import rule
from rhosigma.judgments.terms import Term
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common.forms import If
from rhosigma.semantics.letrec import Diff, IsZero

EREF = builtin("eref")
LOOP = "letrec f(a) = (f a) in (f 0)"


class Twice(Term):
    body: Term


def test_extending_leaves_the_original_alone():
    @rule
    def diff(e: Diff, ρ, σ):
        return 99, σ

    assert run(EREF.with_rules(diff), "-(3, 1)").text == "99"
    assert run(EREF, "-(3, 1)").text == "2"


def test_a_replacement_keeps_the_declared_order():
    @rule
    def mine(e: If, ρ, σ):
        return value_of(e.yes, ρ, σ)

    assert EREF.with_rules(mine).rule("mine").runs == "test, yes | no"


def test_environments_are_persistent():
    ρ = Env({"a": 1})
    assert (ρ.bind("a", 2).lookup("a"), ρ.lookup("a"), ρ.has("b")) == (2, 1, False)
    assert ρ.bind_all(["b", "b"], [3, 4]).lookup("b") == 3


def test_an_error_a_limit_and_a_bug_are_three_things():
    @rule
    def broken(e: IsZero, ρ, σ):
        return 1 // 0, σ

    assert run(EREF, "deref(1)").status == "error"
    assert run(EREF, LOOP, Limits(steps=100)).status == "limit"
    with pytest.raises(RuleBug, match="ZeroDivisionError") as bug:
        run(EREF.with_rules(broken), "-(1, zero?(0))")
    assert (bug.value.rule, bug.value.file, bug.value.line) == ("broken", __file__, broken.line + 2)


def test_a_limit_neither_agrees_nor_differs():
    stopped, one = run(EREF, LOOP, Limits(steps=100)), run(EREF, "1")
    assert not any([stopped.agrees(stopped), stopped.differs(one), one.differs(stopped)])


def test_a_forgotten_yield_is_named():
    @rule
    def forgetful(e: IsZero, ρ, σ):
        v, σ1 = value_of(e.operand, ρ, σ)
        return v, σ1

    with pytest.raises(RuleBug, match="`yield` is missing"):
        run(EREF.with_rules(forgetful), "zero?(0)")


@pytest.mark.parametrize(
    ("define", "message"),
    [
        (lambda: rule(lambda e, ρ, σ: None), "must name its form"),
        (lambda: rule(lambda e: None), "three parameters"),
        (lambda: rule(runs="left, middle")(EREF.rule("diff").function), "'middle'"),
        (lambda: rule(runs="left, left")(EREF.rule("diff").function), "twice"),
        (lambda: EREF.extend("mine", syntax={Twice: "twice <body>"}), "no rule for it"),
        (lambda: EREF.extend("mine", rules=[print]), "@rule"),
        (lambda: EREF.extend("mine", rules=[EREF.rule("diff")] * 2), "both for Diff"),
    ],
)
def test_a_senseless_definition_is_refused(define, message):
    with pytest.raises(DefinitionError, match=message):
        define()


def test_a_derivation_records_each_rule_and_store():
    outcome, root = derive(EREF, "deref(newref(7))")
    assert outcome.text == "7"
    assert [step.rule.name for step in root.walk()] == ["deref", "newref", "const"]
    assert root.premises[0].answer[1] is root.answer[1] is not root.store


def test_a_failed_derivation_ends_at_the_rule_that_failed():
    outcome, root = derive(EREF, "-(1, deref(2))")
    assert outcome.text == "not-a-reference"
    assert [step.rule.name for step in root.walk() if step.answer is None] == ["diff", "deref"]


def test_reachable_follows_cycles_and_closures_and_skips_garbage():
    outcome = run(EREF, "let r = begin newref(5); newref(0) end in begin setref(r, proc (a) r); r end")
    assert reachable([outcome.result], outcome.store) == [1]


def test_a_number_too_long_for_pythons_own_text_is_a_limit_and_no_bug():
    @rule
    def wordy(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return len(f"{v}"), σ1

    assert str(run(EREF.with_rules(wordy), f"zero?({'9' * 5000})")) == "limit: size"
