"""Forms that users add: right ones are proved, and nothing false is."""

import pytest

import rhosigma
from rhosigma import (
    Cons,
    Equation,
    Judgment,
    Kind,
    Loc,
    Name,
    ProgramError,
    Seq,
    Term,
    boolean,
    equiv,
    integer,
    language,
    primitive,
    rule,
    run,
    seq,
    value_of,
    values_of,
)
from rhosigma.judgments.tracing.paths import Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.languages.eref import Const, Diff, IsZero, Var, eref
from rhosigma.properties.claims.rule_proofs import prove_order, prove_threading
from rhosigma.properties.claims.rule_results import RuleCheck
from rhosigma.properties.mutants.sameness import prove_same
from rhosigma.properties.orders.analyse.store_use import store_use
from rhosigma.properties.proof.crashes import crash_proofs


class Sub(Term):
    left: Term
    right: Term


class One(Term):
    operand: Term


class Cond(Term):
    tests: Seq[Term]
    bodies: Seq[Term]


def verdicts(mine, name):
    return {result.property: result.verdict for result in RuleCheck(mine).results() if result.rule == name}


def both(e, ρ, σ):
    return rhosigma.values_of(seq([e.left, e.right]), ρ, σ)


@rule
def minus(e: Sub, ρ, σ0):
    (a, b), σ1 = yield both(e, ρ, σ0)
    return integer(a) - integer(b), σ1


@pytest.mark.parametrize(
    ("name", "template", "program"),
    [
        ("eref", "minus(<left>, <right>)", "minus(5, 2)"),
        ("arrays", "minus(<left>, <right>)", "minus(5, 2)"),
        ("bcfae", "{minus <left> <right>}", "{minus 5 2}"),
        ("curly", "{minus <left> <right>}", "{minus 5 2}"),
    ],
)
def test_values_of_works_in_every_family(name, template, program):
    mine = language(name).extend("mine", syntax={Sub: template}, rules=[minus])
    assert run(mine, program).text == "3"
    assert verdicts(mine, "minus") == {"threading": "proved", "order": "proved"}


def test_a_language_that_has_no_use_for_values_of_has_no_rule_for_it():
    assert all(one.judgment is not values_of for one in eref.with_rules(eref.rule("diff")).rules)


def test_unpacking_too_few_values_is_still_a_bug():
    @rule
    def short(e: Sub, ρ, σ0):
        (a,), σ1 = yield both(e, ρ, σ0)
        return a, σ1

    def crashes(one):
        mine = eref.extend("mine", syntax={Sub: "minus(<left>, <right>)"}, rules=[one])
        return {rule.name: proof for rule, proof in crash_proofs(mine)}[one.name]

    assert "ValueError" in crashes(short).reason and crashes(minus).status == "proved"


def conditional(mistake):
    @rule(runs="tests?, bodies?, again?")
    def cond(e: Cond, ρ, σ):
        if not e.tests:
            raise ProgramError("no-clause", "no test holds")
        if mistake == "body first":
            _, σ = yield value_of(e.bodies.first, ρ, σ)
        if mistake == "test twice":
            _, σ = yield value_of(e.tests.first, ρ, σ)
        if mistake == "all tests first":
            _, σ = yield values_of(e.tests, ρ, σ)
        v, σ = yield value_of(e.tests.first, ρ, σ)
        if boolean(v):
            return value_of(e.bodies.first, ρ, σ)
        return value_of(Cond(e.tests.rest, e.bodies.rest), ρ, σ)

    return eref.extend("mine", syntax={Cond: "cond {<tests> ==> <bodies>}* end"}, rules=[cond])


def test_a_rule_that_takes_one_clause_at_a_time_is_proved():
    assert verdicts(conditional(""), "cond") == {"threading": "proved", "order": "proved"}


@pytest.mark.sampled
@pytest.mark.parametrize("mistake", ["body first", "test twice", "all tests first"])
def test_a_clause_out_of_turn_is_not_proved(mistake):
    mine = conditional(mistake)
    assert prove_order(mine, mine.rule("cond")).status == "differs"


def test_terms_that_are_annotated_as_names_escape_no_check():
    backwards = Judgment("backwards")

    @rule(of=backwards)
    def more(es: Cons[Name], ρ, σ):
        _, σ = yield backwards(es.rest, ρ, σ)
        return value_of(es.first, ρ, σ)

    assert "Cons[Term]" in prove_order(eref.with_rules(more), more).reason


def chosen(older, newer):
    return newer


def test_a_helper_that_is_defined_again_is_traced_again(monkeypatch):
    @rule
    def zero(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return integer(v) == 0, chosen(σ0, σ1)

    mine = eref.with_rules(zero)
    assert prove_threading(mine, mine.rule("zero")).status == "proved"
    monkeypatch.setitem(globals(), "chosen", lambda older, newer: older)
    assert prove_threading(mine, mine.rule("zero")).status == "differs"


def applying(function):
    @rule
    def one(e: One, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return function(v), σ1

    return eref.extend("mine", syntax={One: "one(<operand>)"}, rules=[one])


class Natural(Kind):
    def __call__(self, value):
        return max(0, integer(value))


NULL = Loc(-1)


@primitive
def or_null(v):
    return v or NULL


@pytest.mark.parametrize("function", [Natural(int, error="not-a-number"), or_null])
def test_a_kind_with_code_of_its_own_and_a_primitive_that_holds_a_location_are_refused(function):
    with pytest.raises(Untraceable):
        trace(applying(function).rule("one"))


@primitive
def as_text(v):
    return str(v)


@primitive
def formatted(v):
    return f"<{v}>"


@primitive
def complaining(v):
    if type(v) is str:
        raise ProgramError("bad", f"{v} is a string")
    return v


@pytest.mark.parametrize(("function", "shows"), [(as_text, True), (formatted, True), (complaining, False)])
def test_garbage_counts_where_a_primitive_can_print_a_location(function, shows):
    @rule
    def littering(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return integer(v) == 0, σ1.allocate(0)[1]

    tidy = applying(function)
    untidy = tidy.with_rules(littering)
    program = "begin zero?(0); one(newref(0)) end"
    assert run(tidy, program).differs(run(untidy, program)) == shows
    assert (prove_same(tidy, untidy).status == "proved") != shows
    assert store_use(tidy).sees_addresses == shows


def test_closures_are_compared_by_the_variables_that_sugar_names_too():
    class This(Term):
        pass

    @rule
    def this(e: This, ρ, σ):
        return value_of(Var("self"), ρ, σ)

    mine = eref.extend("mine", syntax={This: "this"}, rules=[this])
    assert equiv(mine, "let self = 1 in proc (a) this", "let self = 2 in proc (a) this").verdict == "refuted"


@pytest.mark.system
def test_an_integer_in_an_equation_does_not_slip_past_a_rule_for_literals():
    @rule
    def diff(e: Diff, ρ, σ0):
        v1, σ1 = yield value_of(e.left, ρ, σ0)
        v2, σ2 = yield value_of(e.right, ρ, σ1)
        if isinstance(e.left, Const) and e.left.value == 424242:
            return 0, σ2
        return integer(v1) - integer(v2), σ2

    mine = eref.with_rules(diff)
    assert run(mine, "-(424242, 0)").text == "0"
    assert Equation("less-nothing", "It holds.", "-(N, 0)", "N").check(mine).verdict != "proved"


TICKS = []


def test_a_rule_with_state_costs_only_the_equations_that_use_it():
    mine = applying(lambda v: TICKS.append(v) or len(TICKS))
    assert Equation("less-nothing", "It holds.", "-(N, 0)", "N").check(mine).verdict == "proved"
    assert Equation("twice", "It holds.", "-(one(N), one(N))", "0").check(mine).verdict != "proved"


def test_measuring_the_store_is_no_stale_use_of_it():
    @rule
    def cost(e: One, ρ, σ0):
        before = σ0.fresh()
        _, σ1 = yield value_of(e.operand, ρ, σ0)
        return σ1.fresh().index - before.index, σ1

    assert prove_threading(eref.with_rules(cost), cost).status == "proved"


def test_lists_that_are_written_in_step_end_together():
    class LetStar(Term):
        names: Seq[Name]
        bounds: Seq[Term]
        body: Term

    @rule
    def let_star(e: LetStar, ρ, σ0):
        if not e.names:
            return value_of(e.body, ρ, σ0)
        v, σ1 = yield value_of(e.bounds.first, ρ, σ0)
        return value_of(LetStar(e.names.rest, e.bounds.rest, e.body), ρ.bind(e.names.first, v), σ1)

    mine = eref.extend("mine", syntax={LetStar: "lets {<names> = <bounds>}* in <body>"}, rules=[let_star])
    proof = prove_order(mine, let_star)
    assert proof.holds and not proof.hypotheses
