import pytest

from rhosigma import Term, integer, language, orders, reference, rule, value_of
from tests.own_languages.effects import undoing
from tests.own_languages.updates import updates


def interleaved(spec, program, **options):
    return orders(spec, program, interleave=True, timeout=0, **options)


def texts(found):
    return [ending.outcome.text for ending in found.outcomes]


def test_a_write_may_come_between_two_reads():
    found = interleaved("iref", "let n = 0 in -(begin set n = -(n, -1); n end, -(n, n))")
    assert (texts(found), found.complete) == (["1", "2", "0"], True)
    assert [(c.kind, c.write.span.column, c.other.span.column) for c in found.conflicts] == [
        ("read-write", 22, 49),
        ("read-write", 22, 52),
    ]


@pytest.mark.parametrize("k", [1, 2, 4])
def test_additions_on_both_sides_are_lost(k):
    loop = "letrec f(k) = if zero?(k) then 0 else begin set n = -(n, -1); (f -(k, 1)) end"
    found = interleaved("iref", f"let n = 0 in {loop} in begin -((f {k}), (f {k})); n end")
    assert found.complete and sorted(map(int, texts(found))) == list(range(min(k, 2), 2 * k + 1))


@pytest.mark.parametrize(
    ("race", "value", "steps"),
    [
        ("-(inc(a), inc(a))", "1", "0 read 0, 1 read 0, 1 write 1, 0 write 1"),
        ("-(swap(a, b), inc(a))", "2", "0 read 0, 0 write 1, 1 read 1, 1 write 2"),
        ("-(twice(a), setref(a, 5))", "6", "0 read 0, 0 write 1, 1 write 5, 0 read 5, 0 write 6"),
        ("try -(twice(a), raise 0) catch (t) t", "1", "0 read 0, 0 write 1, 0 read 1, 1 exit "),
    ],
)
def test_a_rule_takes_a_step_for_each_read_and_write(race, value, steps):
    found = interleaved(updates, f"let a = newref(0) in let b = newref(1) in begin {race}; deref(a) end")
    schedule = found.outcomes[texts(found).index(value)].order.schedule
    shown = ", ".join(f"{step.operand} {step.action} {step.value}" for step in schedule.steps)
    assert (shown, found.complete) == (steps, True)


def test_an_inner_race_gets_columns_of_its_own():
    found = interleaved("iref", "begin -(-(set x = 1, set x = 2), set x = -(x, 5)); x end")
    schedule = found.outcomes[texts(found).index("-4")].order.schedule
    assert [site.text for site in schedule.operands] == ["set x = 1", "set x = 2", "set x = -(x, 5)"]
    assert schedule.rows() == [
        ["", "writes 2 to `x` at 1:22", ""],
        ["writes 1 to `x` at 1:11", "", ""],
        ["", "", "reads 1 from `x` at 1:44"],
        ["", "", "writes -4 to `x` at 1:34"],
    ]


def test_operands_that_do_not_contend_take_no_turns():
    operands = " ".join(f"{{bind [t = a] {{t := {n}}}}}" for n in range(30))
    found = interleaved("aaqz6", f"{{bind [a = 0] {{seq {operands} a}}}}", budget=5000)
    assert (texts(found), found.complete, found.conflicts) == (["0"], True, ())


def test_a_loop_that_waits_for_another_operand():
    wait = "letrec wait(u) = if zero?(ready) then (wait u) else x"
    found = interleaved(
        "iref", f"let ready = 0 in {wait} in -((wait 0), begin set ready = 1; set x = 5; 0 end)", fuel=9000
    )
    assert texts(found) == ["steps", "5", "10"] and found.outcomes[0].outcome.status == "limit"
    assert not found.complete and "all the schedules that end are covered" in found.cuts[0]


def test_an_operand_may_fail_while_another_never_ends():
    found = interleaved("eref", "letrec f(n) = (f n) in -((f 0), deref(1))", fuel=2000)
    assert (texts(found), found.complete) == (["steps", "not-a-reference"], False)


@pytest.mark.parametrize(
    ("readers", "options", "reason"), [(16, {}, "the limit is 16"), (10, {"budget": 500}, "budget of 500")]
)
def test_a_search_that_is_too_large_says_so(readers, options, reason):
    found = interleaved("aaqz6", f"{{bind [a = 0] {{seq {{a := 1}} {'a ' * readers}}}}}", **options)
    assert not found.complete and reason in found.cuts[0] and texts(found)[0] == "1"


@pytest.mark.parametrize(
    ("program", "values", "is_complete"),
    [
        (
            "attempt(begin setref(a, 5); raise 1 end, -(setref(a, 1), -(deref(a), deref(a))))",
            "22 23 24",
            True,
        ),
        ("-(attempt(begin setref(a, 5); raise 1 end, deref(a)), setref(a, 2))", "-21 -23", False),
    ],
)
def test_a_rollback_is_not_interleaved_with_what_is_beside_it(program, values, is_complete):
    found = interleaved(undoing, f"let a = newref(0) in {program}")
    assert (sorted(texts(found)), found.complete) == (values.split(), is_complete)


def test_a_stale_rule_gives_what_it_gives_in_a_run():
    found = interleaved(
        "eref", "let r = newref(1) in -(setref(r, 20), deref(r))", variant="diff.stale-right-s0"
    )
    assert (texts(found), found.complete) == (["22"], False)


class Own(Term):
    operand: Term


@rule
def by_fresh(e: Own, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    l = σ1.fresh()
    return σ1.write(l, v).read(l), σ1.write(l, v)


@rule
def by_fresh_alone(e: Own, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.fresh(), σ1.write(σ1.fresh(), v)


@rule
def late_read(e: Own, ρ, σ0):
    l, σ1 = yield value_of(e.operand, ρ, σ0)
    σ2 = σ1.write(reference(l), 7)
    return integer(σ2.read(l)) - integer(σ1.read(l)), σ2


@pytest.mark.parametrize(
    ("own", "program", "values", "is_complete"),
    [
        (by_fresh_alone, "-(deref(own(5)), deref(own(3)))", ["2"], True),
        (by_fresh, "-(own(5), own(3))", ["2"], False),
        (late_read, "own(newref(1))", ["6"], True),
        (late_read, "let r = newref(1) in -(own(r), deref(r))", ["-1", "5"], False),
    ],
)
def test_rules_that_use_the_store_in_other_ways(own, program, values, is_complete):
    found = interleaved(language("eref").extend("own", rules=[own], syntax={Own: "own(<operand>)"}), program)
    assert (sorted(texts(found)), found.complete) == (values, is_complete)


def test_cells_that_a_rule_allocates_in_a_row_stay_neighbours():
    program = "-(right(newpair(1, set x = 2)), right(newpair(x, x)))"
    found = interleaved("mutable-pairs", program, variant="adjacent-cells")
    assert (texts(found), found.complete) == (["25", "17"], True)


def test_results_keep_what_they_hold():
    found = interleaved("mutable-pairs", "newpair(set x = 1, -(x, x))")
    assert [x.outcome.store.read(x.outcome.result.right) for x in found.outcomes] == [0, 9, -9]


def test_either_operand_may_be_the_one_to_run_out_of_memory():
    found = interleaved("eref", "-(deref(newref(1)), deref(newref(2)))", memory=1)
    assert [(x.outcome.text, x.outcome.span.column) for x in found.outcomes] == [
        ("out-of-memory", 27),
        ("out-of-memory", 9),
    ]
