"""What a verdict on contexts covers, in built-in languages and in users' own."""

import json

import pytest
from click.testing import CliRunner

from rhosigma import (
    Env,
    Label,
    Loc,
    Name,
    ProgramError,
    Term,
    Value,
    equiv,
    integer,
    language,
    procedure,
    rule,
    run,
    value_of,
)
from rhosigma.cli import main
from rhosigma.judgments.kinds import Kind
from rhosigma.semantics.common.forms import Call

UP = "let c = 0 in proc (u) begin set c = -(c, -1); c end"
DOWN = "let c = 0 in proc (u) begin set c = -(c, 1); -(0, c) end"


class One(Term):
    a: Term


class Two(Term):
    a: Term
    b: Term


class Named(Term):
    label: Label


class Quoted(Term):
    name: Name


def extended(base, *rules):
    spellings = {One: "one(<a>)", Two: "two(<a>, <b>)", Named: "named <label>", Quoted: "quoted <name>"}
    syntax = {x.form: spellings[x.form] for x in rules if x.form in spellings}
    return language(base).extend("mine", syntax=syntax, rules=rules)


def decided(*arguments, **options):
    return equiv(*arguments, **{"timeout": 0, "calls": 3} | options)


@rule
def name_of_parameter(e: One, ρ, σ0):
    f, σ1 = yield value_of(e.a, ρ, σ0)
    return procedure(f).param == "a", σ1


@rule
def same_function(e: Two, ρ, σ0):
    f, σ1 = yield value_of(e.a, ρ, σ0)
    g, σ2 = yield value_of(e.b, ρ, σ1)
    return f == g, σ2


@rule
def in_my_scope(e: One, ρ, σ0):
    f, σ1 = yield value_of(e.a, ρ, σ0)
    return value_of(procedure(f).body, ρ, σ1)


@rule(rollback=True)
def undone(e: One, ρ, σ0):
    v, _ = yield value_of(e.a, ρ, σ0)
    return v, σ0


@rule
def rescued(e: One, ρ, σ0):
    try:
        return (yield value_of(e.a, ρ, σ0))
    except ProgramError as error:
        return 0, error.store


@rule
def peek(e: One, ρ, σ0):
    n, σ1 = yield value_of(e.a, ρ, σ0)
    return σ1.read(Loc(integer(n))), σ1


@pytest.mark.parametrize(
    ("added", "reason"),
    [
        (name_of_parameter, "does more with a function"),
        (same_function, "compare functions"),
        (undone, "older store"),
        (rescued, "catches errors"),
        (peek, "address"),
    ],
)
def test_no_proof_where_a_context_has_a_power_that_the_game_lacks(added, reason):
    found = decided(extended("iref", added), UP, DOWN)
    assert found.verdict == "unknown" and reason in found.detail


def test_such_a_power_is_tried_on_the_result():
    assert decided(extended("iref", in_my_scope), "let k = 1 in proc (a) k", "proc (a) 1").context == "one(□)"
    assert decided(extended("iref", name_of_parameter), "proc (a) a", "proc (b) b").context == "one(□)"


@rule
def label_as_variable(e: Named, ρ, σ):
    return ρ.lookup(e.label), σ


@rule
def is_called_a(e: Quoted, ρ, σ):
    return e.name == "a", σ


@pytest.mark.parametrize(
    ("added", "left", "right"),
    [
        (label_as_variable, "let k = 1 in proc (a) named k", "let k = 2 in proc (b) named k"),
        (label_as_variable, "let a = 1 in proc (a) named a", "let a = 1 in proc (b) named a"),
        (is_called_a, "proc (a) quoted a", "proc (b) quoted b"),
    ],
)
def test_names_are_renamed_only_where_they_are_just_variables(added, left, right):
    assert decided(extended("eref", added), left, right).context


def test_a_free_variable_is_not_renamed():
    assert decided("eref", "proc (a) let y = y in y", "proc (a) let z = z in z").context


def test_the_same_code_may_write_what_other_code_reads():
    pair = "let c = 0 in newpair(proc (u) set c = 1, proc (u) {})"
    assert decided("mutable-pairs", pair.format("c"), pair.format("0")).context


@rule
def passing_its_variable(e: Two, ρ, σ0):
    f, σ1 = yield value_of(e.a, ρ, σ0)
    l, σ2 = σ1.allocate(0)
    _, σ3 = yield value_of(procedure(f).body, f.env.bind(f.param, l), σ2)
    return σ3.read(l), σ3


def test_a_second_way_to_call_counts():
    programs = "proc (a) begin set a = 1; 0 end", "proc (a) 0"
    assert decided("iref", *programs).verdict == "proved"
    assert decided(extended("iref", passing_its_variable), *programs).verdict != "proved"


@rule(name="call")
def call_in_line(e: Call, ρ, σ0):
    f, σ1 = yield value_of(e.operator, ρ, σ0)
    v, σ2 = yield value_of(e.operand, ρ, σ1)
    l, σ3 = σ2.allocate(v)
    return value_of(procedure(f).body, f.env.bind(f.param, l), σ3)


class Tally(Value):
    at: Loc


tally = Kind(Tally, error="not-a-tally")


@rule
def new_tally(e: Named, ρ: Env, σ0):
    l, σ1 = σ0.allocate(0)
    return Tally(l), σ1


@rule
def tick(e: One, ρ, σ0):
    t, σ1 = yield value_of(e.a, ρ, σ0)
    n = integer(σ1.read(tally(t).at)) + 1
    return n, σ1.write(t.at, n)


def test_a_users_own_call_and_own_values():
    awkward = "let c = 0 in proc (f) begin set c = {}; (f 0); let r = c in begin set c = 1; r end end"
    mine = extended("iref", call_in_line)
    assert decided(mine, awkward.format(1), "proc (f) begin (f 0); 1 end").verdict == "proved"
    assert decided(mine, awkward.format(0), "proc (f) begin (f 0); 0 end", calls=4).context
    counting = "let t = named t in proc (u) one(t)"
    mine = extended("iref", new_tally, tick)
    assert decided(mine, counting, DOWN).verdict == "proved"
    assert decided(mine, counting, "proc (u) one(named t)").context


def test_a_wrong_rule_changes_the_verdict():
    programs = "proc (f) let c = 5 in begin (f c); c end", "proc (f) begin (f 5); 5 end"
    assert decided("iref", *programs).verdict == "proved"
    assert decided("iref", *programs, variant="parameter-aliases-variable").context


def test_a_structure_may_hold_a_callback_that_writes_to_it():
    call = "{lambda {o} {let {[v {get o x}]} {begin {{get o m} 1} %s}}}"
    assert decided("curly-mut", call % "v", call % "{get o x}").context


def test_a_callback_may_assign_the_variable_in_which_it_was_passed():
    twice = "proc (f) if (f 0) then if (f 0) then 0 else {} else 0"
    assert decided("call-by-reference", twice.format(1), twice.format(2)).context


def test_a_block_that_is_allocated_a_cell_at_a_time_is_compared_whole():
    programs = "proc (a) newpair(a, 1)", "proc (b) let c = newpair(b, 0) in begin setright(c, %d); c end"
    verdicts = [
        decided("mutable-pairs", programs[0], programs[1] % n, variant="adjacent-cells").verdict
        for n in (1, 2)
    ]
    assert verdicts == ["proved", "refuted"]


def test_an_alias_that_the_search_cannot_write_is_no_agreement():
    aliased = "proc (a, e) begin set e = 1; arrayset(a, 0, 2); {} end"
    assert (
        decided("call-by-reference+arrays+multi", aliased.format("e"), aliased.format(1)).verdict == "unknown"
    )
    aliased = "proc (r) begin set y = 1; setref(r, 2); {} end"
    assert "ref y" in decided("iref+refs", aliased.format("y"), aliased.format(1)).context


def test_a_list_that_both_keep_alike_may_grow():
    stack = "let s = emptylist n = 0 in list(proc (e) begin set n = %s; set s = cons(e, s) end, proc () %s)"
    left, deep = stack % ("-(n, 1)", "car(s)"), stack % ("0", "car(cdr(s))")
    assert decided("iref+multi+lists", left, stack % ("0", "car(s)")).verdict == "proved"
    assert decided("iref+multi+lists", left, deep).context


def test_a_function_gives_one_answer_only_where_nothing_changes():
    programs = "{lambda {f} {+ {f 1} {f 1}}}", "{lambda {f} {* 2 {f 1}}}"
    assert "no number but integers" in decided("curly", *programs).detail
    assert decided("curly-mut", *programs).context


def test_the_bound_is_shown_and_kept():
    late = "let c = 0 in proc (u) begin set c = -(c, -1); zero?(-(c, 5)) end", "proc (u) zero?(1)"
    found = decided("iref", *late, calls=4).to_json()
    assert (found["verdict"], found["calls"], found["depth"]) == ("bounded", 4, 3)
    assert decided("iref", *late, calls=5).context.count("(f 0)") == 5
    flag = "let b = 0 in proc (f) let old = b in begin set b = 1; (f 0); set b = old; old end"
    assert decided("iref", flag, "proc (f) begin (f 0); 0 end", depth=1).verdict == "bounded"


def test_a_call_that_does_not_end_is_neither_agreement_nor_a_difference():
    found = decided("eref", "letrec f(n) = (f n) in f", "proc (n) 0", fuel=300)
    assert found.verdict == "unknown" and "in one program, and ended in the other" in found.detail


def test_a_long_run_of_calls_is_folded():
    found = equiv("iref", UP.replace("c end", "zero?(-(c, 17)) end"), "proc (u) zero?(1)", timeout=0)
    assert found.context.count("(f 0)") < 8 and found.left.differs(found.right)


def test_the_hole_makes_room_for_a_comment():
    programs = "proc (a) a % the identity", "proc (a) 0"
    arguments = ["equiv", "--lang", "eref", "--json", "-e", programs[0], "-e", programs[1]]
    result = CliRunner().invoke(main, arguments)
    found = json.loads(result.stdout)
    outcomes = [run("eref", found["context"].replace("□", text)).to_json() for text in programs]
    assert (result.exit_code, outcomes) == (1, [found["left"], found["right"]]) and outcomes[0] != outcomes[1]


def test_a_notebook_shows_the_context():
    assert "(□ 1)" in decided("eref", "proc (a) a", "proc (a) 0")._repr_html_()


@pytest.mark.parametrize("bound", [{"calls": 0}, {"depth": -1}, {"depth": "3"}])
def test_a_bound_that_allows_no_call_is_refused(bound):
    with pytest.raises(ValueError, match="1 or more"):
        equiv("eref", "1", "1", **bound)


@rule
def address(e: One, ρ, σ0):
    l, σ1 = yield value_of(e.a, ρ, σ0)
    return (l.index if isinstance(l, Loc) else 0), σ1


@rule
def exchange_with_x(e: One, ρ, σ0):
    v, σ1 = yield value_of(e.a, ρ, σ0)
    return σ1.read(ρ.lookup("x")), σ1.write(ρ.lookup("x"), v)


@pytest.mark.parametrize(
    ("make", "left", "right", "context"),
    [
        (
            lambda: language("letmutable+letref"),
            "letref z = y in begin set z = 1; 0 end",
            "0",
            "letmutable y = 5 in begin □; y end",
        ),
        (lambda: language("iref", "flat-environment"), "let a = 1 in 0", "0", "let a = 5 in begin □; a end"),
        (
            lambda: language("eref+exceptions", "rollback"),
            "begin newref(5); 1 end",
            "1",
            "let d = try raise newref(0) catch (e) e in begin □; deref(d) end",
        ),
        (lambda: extended("eref", address), "begin newref(0); 1 end", "1", "begin □; one(newref(0)) end"),
        (
            lambda: extended("eref", address),
            "one(newref(0))",
            "begin newref(0); 0 end",
            "begin newref(0); □ end",
        ),
        (lambda: extended("iref", exchange_with_x), "begin one(1); 0 end", "0", "begin □; x end"),
        (lambda: extended("iref", exchange_with_x), "one(10)", "10", "begin set x = 1; □ end"),
    ],
)
def test_results_that_agree_are_no_proof_where_a_context_sees_more(make, left, right, context):
    mine = make()
    assert run(mine, context.replace("□", left)).differs(run(mine, context.replace("□", right)))
    assert decided(mine, left, right, results_only=True).verdict == "proved"
    assert decided(mine, left, right, calls=1).verdict in ("refuted", "unknown")


def test_the_same_store_is_still_a_proof_where_addresses_are_seen():
    programs = "deref(newref(y))", "begin newref(y); y end"
    assert decided(extended("eref", address), *programs).verdict == "proved"


def test_a_failure_that_is_only_put_off_is_shown_by_failing_in_another_way():
    fail = "-(zero?(0), 1)"
    late = f"proc (g) begin (g proc (u) 0); {fail} end"
    early = f"proc (g) begin (g proc (u) {fail}); {fail} end"
    assert decided("iref", late, early, calls=3).verdict == "refuted"
