"""The EOPL family: programs and their outcomes."""

import pytest

from rhosigma.judgments.outcome import run
from rhosigma.judgments.store import cells
from rhosigma.semantics.catalogue import builtin

PASSING = "call-by-reference call-by-name call-by-need"
PAIRS = f"mutable-pairs arrays {PASSING}"
IMPLICIT = f"iref {PAIRS}"
ALL = f"eref {IMPLICIT}"
TICK = "begin set n = -(n, -1); n end"

TABLE = {
    ALL: [
        ("-7", "-7"),
        ("-(-(x, i), v)", "4"),
        ("zero?(x)", "#f"),
        ("if zero?(0) then 1 else nowhere", "1"),
        ("if zero?(3) then nowhere else 2", "2"),
        ("let a = 1 in let f = proc (b) a in let a = 2 in (f 0)", "1"),
        ("let x = -(x, 1) in x", "9"),
        ("proc (a) a", "function"),
        (
            "letrec e(n) = if zero?(n) then 1 else (o -(n, 1)) o(n) = if zero?(n) then 0 else (e -(n, 1)) in (e 5)",
            "0",
        ),
        ("letrec f(a) = 1 f(a) = 2 in (f 0)", "1"),
        ("begin 1; 2; 3 end", "3"),
        ("let a-b? = 1 in let iffy = 2 in -(a-b?, iffy)", "-1"),
        (f"-(1{'0' * 10_000}, 1)", "9" * 10_000),
        ("nowhere", "error: unbound-identifier"),
        ("zero?(zero?(0))", "error: not-a-number"),
        ("-(proc (a) a, (1 1))", "error: not-a-function"),
        ("if 1 then 2 else 3", "error: not-a-boolean"),
        ("(2 -(nowhere, 1))", "error: not-a-function"),
        ("begin end", "error: syntax"),
        ("begin 1; end", "error: syntax"),
        ("1.5", "error: syntax"),
        ("- 1", "error: syntax"),
    ],
    "eref": [
        ("newref(1)", "reference"),
        ("setref(newref(1), 2)", "23"),
        ("let r = newref(1) in -(deref(r), begin setref(r, 8); deref(r) end)", "-7"),
        ("let r = newref(0) in begin setref(r, setref(r, 1)); deref(r) end", "23"),
        ("let set = 1 in let right = 2 in -(set, right)", "-1"),
        ("deref(0)", "error: not-a-reference"),
        ("setref(0, (1 1))", "error: not-a-reference"),
    ],
    IMPLICIT: [
        ("set i = 0", "27"),
        ("let a = x in begin set a = 0; x end", "10"),
        ("let f = proc (a) x in begin set x = 3; (f 0) end", "3"),
        ("letrec f(a) = 4 in begin set f = 0; (f 0) end", "4"),
        ("set y = (1 1)", "error: unbound-identifier"),
        ("let set = 1 in 2", "error: syntax"),
        ("let newref = 1 in newref", "1"),
    ],
    PAIRS: [
        ("newpair(1, 2)", "pair"),
        ("setleft newpair(1, 2) = 0", "82"),
        ("setright(newpair(1, 2), 0)", "83"),
        ("let p = newpair(1, 2) in begin setleft (proc (a) a p) = 6; -(left(p), right(p)) end", "4"),
        (f"let n = 0 in let p = newpair({TICK}, {TICK}) in -(left(p), right(p))", "-1"),
        ("right(1)", "error: not-a-pair"),
        ("setleft 1 = nowhere", "error: unbound-identifier"),
        ("setright 1 = 2", "error: not-a-pair"),
    ],
    "arrays": [
        ("newarray(0, 1)", "array"),
        ("arraylength(newarray(4, 1))", "4"),
        ("arrayset(newarray(1, 1), 0, 2)", "84"),
        (f"let n = 0 in begin newarray(3, {TICK}); n end", "1"),
        ("let a = newarray(0, 1) in let b = 5 in arrayref(a, 0)", "error: bad-index"),
        ("arrayref(newarray(2, 1), -1)", "error: bad-index"),
        ("arrayset(newarray(2, 1), 2, 0)", "error: bad-index"),
        ("newarray(-1, 0)", "error: bad-index"),
        ("newarray(zero?(0), 0)", "error: not-a-number"),
        ("arrayref(newarray(1, 1), zero?(0))", "error: not-a-number"),
        ("arrayref(newpair(1, 2), zero?(0))", "error: not-an-array"),
        ("arrayset(1, 2, nowhere)", "error: unbound-identifier"),
        ("arraylength(1)", "error: not-an-array"),
        ("newarray(100000000000, 0)", "limit: size"),
    ],
    PASSING: [
        ("begin (proc (a) set a = 3 x); x end", "3"),
        ("begin (proc (a) set a = 3 -(x, 0)); x end", "10"),
        ("begin (proc (a) (proc (b) set b = 3 a) x); x end", "3"),
        ("letrec f(a) = 4 in (proc (g) (g 0) f)", "4"),
        ("(proc (a) 1 nowhere)", "error: unbound-identifier"),
        ("let a = (1 1) in 0", "error: not-a-function"),
    ],
    "call-by-reference": [("(proc (a) begin set x = 0; a end -(x, 1))", "9")],
    "call-by-name call-by-need": [
        ("(proc (a) begin set x = 0; a end -(x, 1))", "-1"),
        ("(proc (a) let x = 0 in a -(x, 1))", "9"),
        ("(proc (a) begin set a = 2; a end (1 1))", "2"),
    ],
    "call-by-name": [(f"let n = 0 in (proc (a) (proc (b) -(a, b) a) {TICK})", "-1")],
    "call-by-need": [(f"let n = 0 in (proc (a) (proc (b) -(a, b) a) {TICK})", "0")],
}
ROWS = [(ids, *row) for ids, rows in TABLE.items() for row in rows]


@pytest.mark.parametrize(("ids", "program", "outcome"), ROWS, ids=[row[1][:60] for row in ROWS])
def test_outcome(ids, program, outcome):
    assert {id: str(run(builtin(id), program)) for id in ids.split()} == dict.fromkeys(ids.split(), outcome)


@pytest.mark.parametrize(
    ("id", "program", "store"),
    [
        ("eref", "let a = 7 in newref(a)", [7]),
        ("iref", "let a = 7 in (proc (b) set v = b a)", [1, 7, 10, 7, 7]),
        ("call-by-reference", "let a = 7 in (proc (b) b a)", [1, 5, 10, 7]),
        ("call-by-need", "(proc (b) b -(9, 2))", [1, 5, 10, 7]),
        ("arrays", "newarray(2, 7)", [1, 5, 10, 7, 7]),
    ],
)
def test_locations_count_from_zero(id, program, store):
    assert list(cells(run(builtin(id), program).store)) == list(enumerate(store))


def test_each_look_up_of_a_letrec_name_allocates():
    assert run(builtin("iref"), "letrec f(a) = a in begin f; f end").store.fresh().index == 5
