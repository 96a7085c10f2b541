"""Claims about which a careless encoding, or a careless test, would give a wrong verdict."""

import sys
from dataclasses import replace

import pytest

from rhosigma import (
    Binder,
    DefinitionError,
    Env,
    Judgment,
    Kind,
    Name,
    Row,
    Seq,
    Simulation,
    Term,
    Value,
    integer,
    language,
    primitive,
    rule,
    run,
    value_of,
)
from rhosigma.judgments.judgment import values_of
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import seq
from rhosigma.judgments.store import new_store, with_memory
from rhosigma.judgments.values import Loc
from rhosigma.properties.theorems.catalogue.list_store import LIST_STORE
from rhosigma.properties.theorems.simulation.consumption import consumptions
from rhosigma.properties.theorems.simulation.proof.frames import Frame
from rhosigma.properties.theorems.simulation.proof.syntax import NO_SCOPE, Terms
from rhosigma.properties.theorems.simulation.translation import Fixed
from rhosigma.properties.theorems.simulation.wording import hypotheses_of
from rhosigma.semantics import imp
from rhosigma.semantics.common.forms import Let, Var
from rhosigma.semantics.letrec import Diff

pytestmark = pytest.mark.system
EREF = language("eref")


class One(Term):
    operand: Term


class Two(Term):
    left: Term
    right: Term


class Tag(Value):
    number: int


tag = Kind(Tag, error="not-a-tag")


def on_integers(function):
    @rule
    def one(e: One, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return function(integer(v)), σ1

    return one


def having(*rules):
    syntax = {One: "one(<operand>)", Two: "two(<left>, <right>)"}
    return EREF.extend("mine", syntax={x.form: syntax[x.form] for x in rules}, rules=rules)


def is_not_proved(left, other, program, **options):
    claim = Simulation("mine", "They agree.", other, **options)
    relation, term = claim.relation(left), left.parse(program)
    assert relation.takes(term)
    assert run(left, term).differs(run(relation.right, relation.translation.program(term, left)))
    return not claim.proof(left).holds


@primitive
def successor(n):
    return n + 1


def on_tags(function):
    @rule
    def two(e: Two, ρ, σ0):
        a, σ1 = yield value_of(e.left, ρ, σ0)
        b, σ2 = yield value_of(e.right, ρ, σ1)
        return function(integer(tag(a).number), integer(tag(b).number)), σ2

    return two


def by_a_primitive(a: Tag, b: Tag):
    return [integer(b.number) == successor(integer(a.number))]


def by_equality(a: Tag, b: Tag):
    return [a == b]


def test_a_primitive_in_a_clause_has_a_result_for_each_argument():
    left = having(on_integers(lambda n: Tag(successor(n) - 1)), on_tags(lambda m, n: m - n))
    other = [on_integers(lambda n: Tag(successor(n))), on_tags(lambda m, n: 0)]
    assert is_not_proved(left, other, "two(one(0), one(1))", values=[by_a_primitive])
    true = Simulation("mine", "They agree.", other[:1], values=[by_a_primitive])
    assert true.proof(having(left.rule("one"))).status == "proved"


@rule(name="diff")
def wrong_on_equals(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return (1 if integer(v1) == integer(v2) else v1 - v2), σ2


def test_a_clause_that_compares_its_values_says_nothing_of_other_classes():
    left = having(on_integers(Tag))
    assert is_not_proved(left, [wrong_on_equals], "-(0, 0)", values=[by_equality])
    assert Simulation("mine", "They agree.", values=[by_equality]).proof(left).status == "proved"


@primitive(total=True)
def misdeclared(n: int) -> int:
    return n == 0


def test_a_primitive_that_is_not_as_it_is_declared_rules_out_no_run():
    assert is_not_proved(having(on_integers(abs)), [on_integers(misdeclared)], "one(0)")


STEP = 1


@primitive
def stepped(n):
    return n + STEP


def test_a_proof_does_not_outlive_a_primitive_that_it_opened(monkeypatch):
    left, other = having(on_integers(successor)), [on_integers(stepped)]
    assert Simulation("mine", "They agree.", other).proof(left).holds
    monkeypatch.setattr(sys.modules[__name__], "STEP", 2)
    assert is_not_proved(left, other, "one(0)")


def test_a_store_with_an_end_is_not_taken_for_an_endless_one():
    assert is_not_proved(EREF, replace(EREF, store=with_memory(EREF.store, 0)), "newref(0)")


def test_what_a_representation_lacks_refutes_nothing(shorten_search):
    shorten_search()
    made = replace(language("eref+print"), store=new_store(first=1))
    result = Simulation("mine", "They agree.", store=LIST_STORE).check(made)
    assert (result.verdict, "uses σ.emit" in result.detail) == ("tested", True), result.detail


class Names(Term):
    names: Seq[Name]
    bodies: Seq[Term]


@rule
def names(e: Names, ρ, σ):
    return 0, σ


def test_lists_that_need_not_be_in_step_are_a_mistake():
    made = EREF.extend("mine", syntax={Names: "names({<names>}*(,); {<bodies>}*(,))"}, rules=[names])
    binders = [Binder(Names, "names", "bodies", in_step=True)]
    claim = Simulation("mine", "They agree.", translation=[Row("zero?(E)", "zero?(E)")], binders=binders)
    with pytest.raises(DefinitionError, match="in one repetition"):
        claim.relation(made).translation.program(made.parse("names(a; 1, 2)"), made)


def test_a_form_that_no_row_takes_away_is_a_mistake():
    claim = Simulation("mine", "They agree.", EREF, translation=[Row("one(0)", "0")], prove=False)
    with pytest.raises(DefinitionError, match="eref has no form One"):
        claim.check(having(on_integers(abs)))


def test_the_two_zeros_of_a_row_are_two_constants():
    z, terms = Frame(), Terms(Simulation("mine", "They agree.").relation(EREF), [])
    plus, minus = (terms.filled(z, Fixed(float, zero), z.none, NO_SCOPE) for zero in (0.0, -0.0))
    assert not plus.eq(minus)


def test_names_are_marked_as_in_the_context_in_which_a_program_starts():
    judged = Judgment("judged", "e, Γ", "v", initial={"Γ": Env({"f": Tag(0)})})

    @rule(of=judged)
    def anything(e: Var, Γ):
        return 0

    made = EREF.extend("mine", rules=[anything], main=judged)
    rows, binders = [Row("X", "0", marked="X")], [Binder(Let, "name", "body", marks=Tag)]
    relation = Simulation("mine", "They agree.", translation=rows, binders=binders).relation(made)
    assert relation.translation.program(made.parse("f"), made) == made.parse("0")


def test_a_proof_about_one_zero_is_not_reused_for_the_other():
    @rule
    def one(e: One, ρ, σ):
        return 0.0, σ

    bcfae = language("bcfae")
    left = bcfae.extend("mine", syntax={One: "{one <operand>}"}, rules=[one])
    assert Simulation("mine", "They agree.", bcfae, translation=[Row("{one E}", "0.0")]).proof(left).holds
    assert is_not_proved(left, bcfae, "{one 1}", translation=[Row("{one E}", "-0.0")])


def up_to(n):
    """It never ends if n is negative."""
    count = 0
    while count != n:
        count += 1
    return count


def test_a_loop_that_is_cut_short_may_never_end():
    proof = Simulation("mine", "They agree.", [on_integers(abs)]).proof(having(on_integers(up_to)))
    assert (proof.status, proof.reason.endswith("divergence is not")) == ("bounded", True)


reference = Kind(Loc, error="not-a-reference")


@rule(name="renew")
def renew(e: Two, ρ, σ0):
    l, σ1 = yield value_of(e.left, ρ, σ0)
    v, σ2 = yield value_of(e.right, ρ, σ1)
    reference(l)
    return σ2.allocate(v)


@rule(name="renew")
def renew_by_a_list(e: Two, ρ, σ0):
    values, σ1 = yield values_of(seq([e.left, e.right]), ρ, σ0)
    reference(values.first)
    return σ1.allocate(values.rest.first)


@rule(name="renew")
def renew_in_place(e: Two, ρ, σ0):
    l, σ1 = yield value_of(e.left, ρ, σ0)
    v, σ2 = yield value_of(e.right, ρ, σ1)
    return reference(l), σ2.write(l, v)


RENEWING = Simulation("mine", "They agree.", [renew_in_place], consumes={Two: "left"})


def is_no_witness(left, term):
    """The two sides differ on it, but only because it uses a cell that is consumed."""
    relation = RENEWING.relation(left)
    assert run(left, term).differs(run(relation.right, term))
    return consumptions(relation, term, Limits()) is None


def test_the_hypothesis_names_a_rule_that_is_given_a_cell_before_it_is_consumed():
    left = having(renew)
    inside = "two(c, begin setref(d, two(c, 1)); 2 end); deref(deref(d))"
    assert is_no_witness(left, left.parse(f"let c = newref(0) in let d = newref(0) in begin {inside} end"))
    assert RENEWING.proof(left).status == "proved"
    assert "a renew that finishes later" in hypotheses_of(RENEWING.relation(left))[0]


def test_a_run_is_no_witness_if_what_it_consumes_is_not_seen():
    left = having(renew_by_a_list)
    assert is_no_witness(left, left.parse("let c = newref(0) in begin two(c, 1); deref(c) end"))


def test_two_operands_that_are_one_object_do_not_hide_what_is_consumed():
    left = having(renew)
    taking = left.parse("let old = deref(d) in begin setref(d, newref(0)); old end")
    body = Let("a", Two(taking, taking), left.parse("deref(c)"))
    assert is_no_witness(left, Let("c", left.parse("newref(0)"), Let("d", left.parse("newref(c)"), body)))


step = Judgment("step", takes="c, σ", gives="c′, σ′", final=imp.Skip)


def assigning(function):
    @rule(of=step)
    def step_assign(c: imp.Assign, σ):
        return imp.Skip(), σ.assign(c.name, function((yield imp.aeval(c.value, σ))))

    return step_assign


@rule(of=step)
def step_sequence(c: imp.Sequence, σ0):
    if isinstance(c.first, imp.Skip):
        return c.second, σ0
    first, σ1 = yield step(c.first, σ0)
    return imp.Sequence(first, c.second), σ1


def test_small_steps_are_matched_one_by_one():
    rules = [assigning(lambda n: n + n), step_sequence]
    left = language("imp").extend("mine", rules=rules, main=step, drop=[imp.If, imp.While])
    assert Simulation("mine", "They agree.", [assigning(lambda n: 2 * n)]).proof(left).status == "proved"
    assert is_not_proved(left, [assigning(lambda n: n + 2)], "x := 1")


def test_the_hypothesis_says_that_names_are_excluded_with_strings():
    relation = Simulation("mine", "They agree.", excluding=[str]).relation(EREF)
    assert not relation.takes(EREF.parse("x"))
    assert hypotheses_of(relation) == ["the program has no name or string"]
