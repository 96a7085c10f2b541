"""Proofs about rules that raise, catch or print, and about judgments of other shapes. Each wrong rule must lose one."""

import pytest

from rhosigma import (
    Abrupt,
    Equation,
    Judgment,
    Loc,
    ProgramError,
    Value,
    Wording,
    equiv,
    integer,
    primitive,
    rule,
    run,
    value_of,
)
from rhosigma.judgments.tracing.tracer import refusal
from rhosigma.languages.eref import Const, Diff, eref
from rhosigma.properties.claims.crash_results import crash_result
from rhosigma.properties.claims.rule_results import ORDER, THREADING, RuleCheck, claims_on
from rhosigma.properties.claims.store_results import store_results
from rhosigma.properties.proof.crashes import crash_proofs
from rhosigma.properties.proof.equivalence import prove_equal
from rhosigma.properties.proof.invariants import NoDangling, StoreGrows, StoreUnchanged, induction
from rhosigma.properties.readings.threaded import threaded
from tests.own_languages.control import Finally, OrElse, Print, Raise, Thrown, Try, control, print_
from tests.own_languages.tally import Add, Both, Get, Num, Skip, amount, execute, step, tally

printing = eref.extend("printing", syntax={Print: "print(<operand>)"}, rules=[print_])


def unproved(language, *rules):
    language = language.with_rules(*rules)
    chosen = [language.by_key[one.key] for one in rules] or language.rules
    claims = {
        claim.name
        for one in chosen
        for claim in claims_on(one)
        if claim.prove(language, one).status != "proved"
    }
    claims |= {one.name for one in (StoreGrows, NoDangling) if induction(one, language)[0].status != "proved"}
    return claims | {"crash" for _, proof in crash_proofs(language) if proof.status != "proved"}


@pytest.mark.parametrize("language", [control, tally], ids=str)
def test_right_rules_are_proved(language):
    assert unproved(language) == set()


@rule(name="raise")
def stale_raise(e: Raise, ρ, σ0):
    _ = yield value_of(e.operand, ρ, σ0)
    raise Thrown(0, σ0)


@rule(name="raise")
def write_that_is_not_carried(e: Raise, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    σ1.emit(v)
    raise Thrown(v)


def handling(**declared):
    @rule(name="try", **declared)
    def try_(e: Try, ρ, σ0):
        try:
            return (yield value_of(e.body, ρ, σ0))
        except Thrown:
            return value_of(e.handler, ρ.bind(e.name, 0), σ0)

    return try_


@rule(name="try", rollback="body")
def keeps_what_it_undid(e: Try, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except Thrown as thrown:
        return value_of(e.handler, ρ.bind(e.name, thrown.value), σ0)


@rule(name="try", rollback="body")
def undoes_the_handler_too(e: Try, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except Thrown:
        yield value_of(e.handler, ρ.bind(e.name, 0), σ0)
        return 0, σ0


@rule(name="try")
def tries_again(e: Try, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except Thrown as thrown:
        return value_of(e.body, ρ, thrown.store)


@rule(name="finally")
def forgets_the_cleanup(e: Finally, ρ, σ0):
    try:
        v, σ1 = yield value_of(e.body, ρ, σ0)
    except Abrupt as exit:
        yield value_of(e.cleanup, ρ, exit.store)
        raise
    _, σ2 = yield value_of(e.cleanup, ρ, σ1)
    return v, σ2


@rule(name="try")
def uses_the_value_unchecked(e: Try, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except Thrown as thrown:
        return thrown.value + 1, thrown.store


@rule(name="print")
def prints_in_a_stale_store(e: Print, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    σ1.emit(v)
    return 1, σ1.emit(0)


@rule(of=execute, name="both")
def stale_command(c: Both, σ0):
    yield execute(c.first, σ0)
    return execute(c.second, σ0)


@rule(of=execute, name="both")
def backwards(c: Both, σ0):
    σ1 = yield execute(c.second, σ0)
    return execute(c.first, σ1)


@rule(of=step, name="both-step")
def stale_step(c: Both, σ0):
    if isinstance(c.first, Skip):
        return c.second, σ0
    first, _ = yield step(c.first, σ0)
    return Both(first, c.second), σ0


@rule(of=execute, name="add")
def reads_before_its_own_write(c: Add, σ0):
    σ1 = σ0.assign(c.name, 0)
    n = yield amount(c.amount, σ0)
    return σ1.assign(c.name, n)


@pytest.mark.parametrize(
    ("language", "changed", "lost"),
    [
        (control, stale_raise, {"threading", "store-grows"}),
        (control, write_that_is_not_carried, {"threading"}),
        (control, handling(), {"threading", "store-grows"}),
        (control, handling(rollback="body"), set()),
        (control, handling(rollback="handler"), {"threading"}),
        (control, keeps_what_it_undid, {"no-dangling-location"}),
        (control, undoes_the_handler_too, {"threading"}),
        (control, tries_again, {"order"}),
        (control, forgets_the_cleanup, {"threading", "store-grows"}),
        (control, uses_the_value_unchecked, {"crash"}),
        (printing, prints_in_a_stale_store, {"threading"}),
        (tally, stale_command, {"threading"}),
        (tally, backwards, {"order"}),
        (tally, stale_step, {"threading"}),
        (tally, reads_before_its_own_write, set()),
    ],
    ids=lambda x: getattr(getattr(x, "function", None), "__name__", ""),
)
def test_a_rule_loses_the_claims_that_are_false_of_it(language, changed, lost):
    assert unproved(language, changed) == lost


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("language", "changed", "claim"),
    [
        (control, stale_raise, THREADING),
        pytest.param(control, write_that_is_not_carried, THREADING, marks=pytest.mark.system),
        pytest.param(control, handling(), THREADING, marks=pytest.mark.system),
        pytest.param(control, handling(rollback="handler"), THREADING, marks=pytest.mark.system),
        pytest.param(control, undoes_the_handler_too, THREADING, marks=pytest.mark.system),
        pytest.param(control, tries_again, ORDER, marks=pytest.mark.system),
        pytest.param(control, forgets_the_cleanup, THREADING, marks=pytest.mark.system),
        (printing, prints_in_a_stale_store, THREADING),
        (tally, stale_command, THREADING),
        (tally, backwards, ORDER),
        (tally, stale_step, THREADING),
    ],
    ids=lambda x: getattr(getattr(x, "function", None), "__name__", ""),
)
def test_a_lost_claim_has_a_witness(language, changed, claim):
    results = RuleCheck(language.with_rules(changed)).results()
    (found,) = [one for one in results if one.verdict != "proved"]
    assert (found.property, found.rule, found.verdict) == (claim.name, changed.name, "refuted")
    assert found.witness.expected != found.witness.actual
    assert found.witness.judgment == ("step" if changed is stale_step else None)


@pytest.mark.system
def test_so_have_a_dangling_location_and_a_crash_in_a_handler():
    dangling = store_results(control.with_rules(keeps_what_it_undid))
    assert [one.property for one in dangling if one.witness] == ["no-dangling-location"]
    assert "catch" in crash_result(control.with_rules(uses_the_value_unchecked), []).witness.program


def failing(early):
    @rule
    def diff(e: Diff, ρ, σ0):
        _, σ1 = yield value_of(e.left, ρ, σ0)
        raise ProgramError("always").at(σ0 if early else σ1)

    return diff


@pytest.mark.parametrize("language", [printing, control], ids=str)
def test_rules_that_fail_alike_in_other_stores_are_not_equal(language):
    assert prove_equal(language, failing(True), failing(False)).status == "differs"
    assert prove_equal(language, failing(False), failing(False)).status == "proved"


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [
        ("begin print(1); deref(1) end", "deref(1)", "refuted"),
        ("begin print(1); deref(1) end", "deref(print(1))", "proved"),
        ("try raise V catch (x) x", "V", "proved"),
        ("-(raise V, E)", "raise V", "proved"),
        ("orelse(-(zero?(0), 1), E)", "E", "proved"),
    ],
)
def test_equations_see_output_and_exits(left, right, verdict):
    assert Equation("law", "A law.", left, right).check(control).verdict == verdict


def test_a_handler_tells_two_raised_values_apart():
    assert Equation("law", "A law.", "raise 1", "raise 2").check(control).verdict == "refuted"


def test_assigning_changes_the_store():
    assert induction(StoreUnchanged, tally)[0].status == "differs"


def test_what_is_not_modelled_around_a_premise_says_so():
    class Special(ProgramError):
        pass

    @rule
    def special(e: OrElse, ρ, σ):
        try:
            return (yield value_of(e.body, ρ, σ))
        except Special as error:
            return 0, error.store

    @rule
    def in_tail_position(e: Try, ρ, σ):
        try:
            return value_of(e.body, ρ, σ)
        except Thrown as thrown:
            return 0, thrown.store

    @primitive
    def throws(v):
        raise Thrown(v)

    @rule
    def hidden(e: Raise, ρ, σ):
        return integer(throws(0)), σ

    assert "test its kind" in refusal(special).reason
    assert "write return (yield" in refusal(in_tail_position).reason
    assert "abruptly" in refusal(hidden).reason


def test_a_store_that_a_read_only_rule_makes_goes_no_further():
    @rule(of=amount)
    def get(a: Get, σ):
        return amount(Num(0), σ.assign(a.name, 5))

    @rule(of=amount)
    def num(a: Num, σ):
        raise ProgramError("boom")

    @rule(of=execute)
    def add(c: Add, σ):
        try:
            yield amount(c.amount, σ)
        except ProgramError as error:
            return error.store
        return σ

    language = tally.with_rules(get, num, add)
    assert run(language, "add x y").text == "{}"
    assert "threading" in unproved(language, get)


def test_the_threaded_reading_of_a_proved_rule_runs_as_the_rule_does():
    checks = Judgment("checks", takes="e", gives="n")

    @rule(of=checks)
    def never(e: Raise):
        raise ProgramError("never")

    @rule(name="print")
    def says_and_asks(e: Print, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        σ2 = σ1.emit(v)
        return (yield checks(Raise(e.operand))), σ2

    @rule(name="finally", rollback=True)
    def dry_run(e: Finally, ρ, σ0):
        _, σ1 = yield value_of(e.body, ρ, σ0)
        yield value_of(e.cleanup, ρ, σ1)
        return 0, σ0

    for changed, program in ((says_and_asks, "print(1)"), (dry_run, "protect(0, print(1))")):
        language = control.with_rules(never, changed)
        assert THREADING.prove(language, changed).status == "proved"
        assert run(language.with_rules(threaded(changed)), program) == run(language, program)


@pytest.mark.parametrize(
    "wording", [Wording(printers={Loc: lambda l: [f"@{l.index}"]}), Wording(nouns={Loc: "@{index}"})]
)
def test_garbage_counts_where_addresses_are_printed(wording):
    @rule
    def const(e: Const, ρ, σ):
        return e.value, σ.allocate(0)[1]

    assert prove_equal(eref, eref.rule("const"), const).status == "proved"
    assert prove_equal(eref.extend("shown", wording=wording), eref.rule("const"), const).status == "differs"


def test_a_printer_that_tests_a_class_is_given_real_numbers():
    class Wrapped(Value):
        n: int

    @rule(name="print")
    def prints_wrapped(e: Print, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return 1, σ1.emit(Wrapped(v))

    wording = Wording(printers={Wrapped: lambda w: [str(w.n) if isinstance(w.n, int) else "?"]})
    language = printing.extend("wrapping", rules=[prints_wrapped], wording=wording)
    assert equiv(language, "print(y)", "print(z)").verdict == "refuted"


def test_a_handler_that_cannot_be_read_may_see_a_message():
    @rule(runs="body, fallback?")
    def or_else(e: OrElse, ρ, σ):
        try:
            return (yield value_of(e.body, ρ, σ))
        except ProgramError as error:
            return error.message, error.store

    def saying(words):
        def raise_(e: Raise, ρ, σ):
            raise ProgramError("oops", words)

        return rule(raise_)

    @rule(name="raise")
    def other(e: Raise, ρ, σ):
        raise ProgramError("oops", "two")

    assert prove_equal(control.with_rules(or_else), saying("one"), other).status == "unknown"


def test_an_error_with_a_second_base_is_not_taken_to_pass_its_handler():
    class Odd(Exception):
        pass

    class OddError(ProgramError, Odd):
        pass

    @rule
    def or_else(e: OrElse, ρ, σ):
        try:
            return (yield value_of(e.body, ρ, σ))
        except Odd:
            return 0, σ

    assert issubclass(OddError, Odd) and refusal(or_else)


def test_what_a_tail_premise_gives_must_be_a_value():
    table = Judgment("table")

    @rule(of=table)
    def whole_table(e: Const, ρ, σ):
        return ρ, σ

    @rule
    def const(e: Const, ρ, σ):
        return table(e, ρ, σ)

    language = eref.with_rules(whole_table, const)
    assert dict(crash_proofs(language))[language.rule("const")].status == "differs"
