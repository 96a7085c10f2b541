import pytest

from rhosigma.judgments.outcome import run
from rhosigma.properties.orders.outcomes import orders
from rhosigma.semantics.catalogue import builtin

EREF, IREF, AAQZ6 = map(builtin, ["eref", "iref", "aaqz6"])
COUNTER = "let r = newref(0) in let inc = proc (d) begin setref(r, -(deref(r), -1)); 0 end in "


def printed(found):
    return sorted(str(ending.outcome) for ending in found.outcomes)


@pytest.mark.parametrize(
    ("language", "program", "outcomes"),
    [
        ("eref", "let r = newref(1) in -(setref(r, 3), deref(r))", ["20", "22"]),
        ("eref", "let r = newref(1) in begin setref(r, 3); deref(r) end", ["3"]),
        ("eref", "let r = newref(1) in let a = setref(r, 3) in deref(r)", ["3"]),
        ("eref", "if zero?(0) then 1 else y", ["1"]),
        ("eref", "(1 y)", ["error: not-a-function", "error: unbound-identifier"]),
        ("iref", "-(x, set x = 1)", ["-17", "-26"]),
        ("call-by-reference", "(begin set x = 1; proc (a) a end -(x, 0))", ["1", "10"]),
        ("call-by-reference", "(begin set x = 1; proc (a) a end x)", ["1"]),
        ("call-by-name", "(begin set x = 1; proc (a) a end -(x, 0))", ["1"]),
        ("call-by-need", "(proc (a) -(a, begin set x = 1; 0 end) -(x, 0))", ["1", "10"]),
        ("bcfae", "{with {b {newbox 1}} {+ {setbox b 5} {openbox b}}}", ["10", "6"]),
        ("bcfae", "{with {b {newbox 1}} {seqn {setbox b 5} {openbox b}}}", ["5"]),
        ("curly", "{record {a y} {b {get 1 f}}}", ["error: not-a-record", "error: unbound-identifier"]),
        ("curly-mut", "{let {[r {record {a 1}}]} {+ {set! r a 5} {get r a}}}", ["10", "6"]),
        ("records", "(and false y)", ["false"]),
        ("records", "(let ((a y) (b (1))) 0)", ["error: not-a-function", "error: unbound-identifier"]),
        ("aaqz6", "{bind [a = 0] {seq {a := 1} a}}", ["0", "1"]),
        ("aaqz6", "{+ 5 {if {equal? {+ := -} null} 2 0}}", ["3", "7"]),
    ],
)
def test_outcomes(language, program, outcomes):
    found = orders(builtin(language), program, seconds=0)
    assert (printed(found), found.complete) == (outcomes, True)
    assert found.outcomes[0].outcome == run(builtin(language), program)
    assert str(found.outcomes[0].order) == "as written"


def test_a_list_runs_in_every_permutation():
    digits = " ".join(f"{{n := {{+ {{* n 10}} {digit}}}}}" for digit in range(1, 5))
    found = orders(AAQZ6, f"{{bind [n = 0] {{bind [done = {{seq {digits}}}] n}}}}", seconds=0)
    assert len(set(printed(found))) == 24


def test_the_order_is_chosen_afresh_at_each_use():
    found = orders(IREF, "let f = proc (n) -(begin set x = n; 0 end, x) in let a = (f 1) in -((f 2), a)")
    assert printed(found) == ["-1", "0", "8", "9"]
    assert {tuple(step.use for step in e.order.reorderings) for e in found.outcomes} == {
        (),
        (1,),
        (2,),
        (1, 2),
    }


def test_a_conflict_that_only_another_order_reaches():
    operands = "{if a {b := 1} 0} {a := true} {c := b}"
    found = orders(AAQZ6, f"{{bind [a = false] [b = 0] [c = 0] {{bind [d = {{seq {operands}}}] c}}}}")
    assert printed(found) == ["0", "1"]


def test_the_conflict_is_named_by_place():
    found = orders(EREF, "let r = newref(1)\nin -(setref(r, 3),\n     deref(r))")
    assert found.to_json()["conflicts"] == [
        {
            "kind": "read-write",
            "write": {"line": 2, "column": 6, "text": "setref(r, 3)"},
            "read": {"line": 3, "column": 6, "text": "deref(r)"},
        }
    ]
    assert [c.kind for c in orders(IREF, "-(set x = 1, set x = 2)").conflicts] == ["write-write"]
    assert not orders(IREF, "-(set x = i, set v = i)").conflicts


def test_structures_differ_by_contents_and_not_by_location():
    pairs = builtin("mutable-pairs")
    found = orders(pairs, "newpair(set x = 1, x)")
    assert (printed(found), len(found.to_json()["outcomes"])) == (["pair", "pair"], 1)
    both_write = "newpair(begin set x = 1; newpair(1, 2) end, begin set x = 1; newpair(3, 4) end)"
    assert printed(orders(pairs, both_write)) == ["pair"]


THIRTY = range(30)
WITHOUT_CONFLICTS = [
    ("eref", "".join(f"-(setref(newref(0), {n}), " for n in THIRTY) + "0" + ")" * 30),
    (
        "iref",
        "".join(f"let a{n} = 0 in " for n in THIRTY)
        + "".join(f"-(set a{n} = x, " for n in THIRTY)
        + "0"
        + ")" * 30,
    ),
    ("aaqz6", "{bind [a = {make-array 30 0}] {seq " + " ".join(f"{{aset! a {n} 1}}" for n in THIRTY) + "}}"),
    ("curly-mut", "{record " + " ".join(f"{{f{n} {{set! {{record {{a 1}}}} a {n}}}}}" for n in THIRTY) + "}"),
]


@pytest.mark.parametrize(("language", "program"), WITHOUT_CONFLICTS)
def test_thirty_operations_without_a_conflict_take_one_run(language, program):
    found = orders(builtin(language), program, budget=400, seconds=0)
    assert (len(found.outcomes), found.complete, found.conflicts) == (1, True, ())


def test_one_conflict_or_many_errors_among_thirty_operands():
    quiet = " ".join(f"{{array {n}}}" for n in THIRTY)
    found = orders(AAQZ6, f"{{bind [a = 0] {{seq {{a := 1}} {quiet} a}}}}", budget=2000, seconds=0)
    assert (printed(found), found.complete) == (["0", "1"], True)
    found = orders(AAQZ6, "{seq " + " ".join(f"{{error {n}}}" for n in THIRTY) + "}", budget=2000, seconds=0)
    assert (len(found.outcomes), found.complete) == (30, True)


def test_conflicts_that_commute_are_merged():
    program = COUNTER + "begin " + "-((inc 0), " * 20 + "0" + ")" * 20 + "; deref(r) end"
    found = orders(EREF, program, budget=20_000, seconds=0)
    assert (printed(found), found.complete) == (["20"], True)


def test_states_equal_up_to_renaming_are_merged():
    step = "set x = newpair(begin set i = 0; newpair(x, 1) end, begin set i = 0; newpair(2, 2) end); "
    found = orders(builtin("mutable-pairs"), "begin " + step * 25 + "0 end", budget=10_000, seconds=0)
    assert (printed(found), found.complete) == (["0"], True)


def test_a_search_that_is_cut_says_so_and_keeps_what_it_found():
    program = "{bind [a = 0] {seq " + " ".join(f"{{a := {n}}}" for n in THIRTY) + " a}}"
    found = orders(AAQZ6, program, budget=9000, seconds=0)
    assert not found.complete and "budget of 9,000" in found.cuts[0]
    assert str(found.outcomes[0].outcome) == "29" and len(found.outcomes) > 1


def test_a_very_wide_conflict_still_gives_the_order_as_written():
    found = orders(AAQZ6, "{bind [a = 0] {seq " + "{a := {+ a 1}} " * 600 + "a}}", budget=30_000)
    assert not found.complete and "600" in printed(found)


def test_an_order_that_never_ends_hides_no_other():
    program = "letrec wait(n) = if zero?(x) then 0 else (wait n) in -((wait 0), set x = 0)"
    found = orders(IREF, program, fuel=500, seconds=0)
    assert (printed(found), found.complete) == (["-27", "limit: steps"], False)


@pytest.mark.parametrize(
    ("language", "program", "limit"),
    [
        ("eref", "letrec f(n) = -((f n), (f n)) in (f 0)", "steps"),
        ("arrays", "newarray(100000000000, 0)", "size"),
        ("aaqz6", "{bind [s = {(a) => {* a a}}] " + "{s " * 60 + "2" + "}" * 61, "size"),
        ("records", "(let ((d (lam (s) (++ s s)))) " + "(d " * 60 + '"a"' + ")" * 61, "size"),
    ],
)
def test_limits(language, program, limit):
    found = orders(builtin(language), program, fuel=2000, budget=5000, seconds=0)
    assert (printed(found), found.complete) == ([f"limit: {limit}"], False)
    assert limit in found.cuts[0]


def test_a_long_run_that_never_writes_needs_no_search():
    found = orders(IREF, "letrec f(n) = if zero?(n) then 7 else (f -(n, 1)) in (f 50000)", seconds=0)
    assert (printed(found), found.complete) == (["7"], True)


@pytest.mark.system
def test_a_long_run_that_writes_is_searched_again_with_more_fuel():
    program = "letrec f(n) = if zero?(n) then x else (f -(n, 1)) in -((f 2300), set x = 0)"
    found = orders(IREF, program, seconds=0)
    assert (printed(found), found.complete) == (["-17", "-27"], True)


def test_deep_programs_and_cyclic_stores():
    deep = "-(1, " * 2000 + "-(x, set x = 0)" + ")" * 2000
    assert printed(orders(IREF, deep, seconds=0)) == ["-17", "-27"]
    cyclic = "let p = newpair(0, 0) in begin -(setleft(p, p), setright(p, left(p))); p end"
    assert printed(orders(builtin("mutable-pairs"), cyclic)) == ["pair", "pair"]


def test_a_small_memory_makes_allocation_matter():
    found = orders(AAQZ6, "{seq {array 1 2} {seq {array 3 4} {error 1}}}", memory=3)
    assert set(printed(found)) == {"error: out-of-memory", "error: user-error"}


def test_a_term_that_shares_its_parts():
    bump = IREF.parse("begin set x = -(x, 1); x end")
    assert printed(orders(IREF, type(IREF.parse("-(1, 1)"))(bump, bump))) == ["-1", "1"]
