"""Each variant differs from its language in the way that its name says, and in no other."""

import pytest

from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import rule
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import Crashed
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.semantics.catalogue import IDS, builtin

PASSING = "call-by-reference call-by-name call-by-need"
PAIRS = f"mutable-pairs arrays {PASSING}"
IMPLICIT = f"iref {PAIRS}"
EOPL = f"eref {IMPLICIT}"
BY_VALUE = "iref mutable-pairs arrays"
CURLY = "curly curly-mut"
UNBOUND = "unbound-identifier"
COUNT = "let c = 0 in begin (proc (a) -(a, a) set c = -(c, -1)); c end"
COUNT_REF = "let c = newref(0) in begin (proc (a) -(a, a) setref(c, -(deref(c), -1))); deref(c) end"
COUNT_BOX = "{with {c {newbox 0}} {seqn {{fun {a} {+ a a}} {setbox c {+ 1 {openbox c}}}} {openbox c}}}"
COUNT_FIELD = "{let {[c {record {n 0}}]} {begin {{lambda {a} {+ a a}} {set! c n {+ 1 {get c n}}}} {get c n}}}"
COUNT_VAR = "{bind [c = 0] {{(a) => {seq a a c}} {c := {+ c 1}}}}"


def with_pair(step):
    return f"let p = newpair(1, 2) in begin {step}; left(p) end"


def with_ref(step):
    return f"let p = newref(1) in begin {step}; deref(p) end"


def with_array(step):
    return f"let p = newarray(2, 1) in begin {step}; arrayref(p, 1) end"


def with_box(step):
    return "{with {p {newbox 1}} {seqn " + step + " {openbox p}}}"


def with_record(step):
    return "{let {[p {record {a 1}}]} {begin " + step + " {get p a}}}"


def with_aaqz_array(step):
    return "{bind [p = {array 0 1}] {seq " + step + " {aref p 1}}}"


# For each variant: the languages, a program, its true outcome and its outcome under the variant.
DIFFERENCES = {
    "letrec-once": [
        (IMPLICIT, "letrec f(a) = 1 in begin set f = proc (a) 2; (f 0) end", "1", "2"),
        (IMPLICIT, "letrec f(a) = (g a) g(a) = 1 in begin set g = proc (a) 2; (f 0) end", "1", "2"),
    ],
    "dynamic-scope": [
        (EOPL, "let f = proc (a) x in let x = 2 in (f 0)", "10", "2"),
        ("bcfae", "{with {f {fun {a} y}} {with {y 2} {f 0}}}", UNBOUND, "2"),
        (CURLY, "{let {[f {lambda {a} y}]} {let {[y 2]} {f 0}}}", UNBOUND, "2"),
        ("records", "(let ((f (lam () y))) (let ((y 2)) (f)))", UNBOUND, "2"),
        ("aaqz6", "{bind [f = {() => {+ y 1}}] {bind [y = 2] {f}}}", UNBOUND, "3"),
    ],
    "flat-environment": [
        (EOPL, "-(let x = 3 in 0, x)", "-10", "-3"),
        (EOPL, "begin letrec f(a) = a in 0; (f 4); a end", UNBOUND, "4"),
        (IMPLICIT, "begin let y = 1 in 0; set y = 2; y end", UNBOUND, "2"),
        (EOPL, "let k = proc (a) proc (b) a in let f = (k 1) in let g = (k 2) in (f 0)", "1", "2"),
        ("bcfae", "{with {y 1} {+ {with {y 2} 0} y}}", "1", "2"),
        (CURLY, "{let {[y 1]} {+ {{lambda {y} 0} 2} y}}", "1", "2"),
        ("records", "(let ((y 1)) (+ (with (record (y 2)) 0) y))", "1", "2"),
        ("aaqz6", "{bind [y = 1] {seq {bind [y = 2] 0} y}}", "1", "2"),
    ],
    "closure-copies-variables": [
        (IMPLICIT, "let f = proc (a) x in begin set x = 2; (f 0) end", "2", "10"),
        (IMPLICIT, "letrec f(a) = set x = 2 in begin (f 0); x end", "2", "10"),
        ("aaqz6", "{bind [y = 1] {{(f) => {seq {y := 2} {f}}} {() => y}}}", "2", "1"),
    ],
    "assignment-makes-binding": [
        (IMPLICIT, "let f = proc (a) x in begin set x = 2; -(x, (f 0)) end", "0", "-8"),
        ("aaqz6", "{bind [y = 1] {bind [f = {() => y}] {seq {y := 5} {- y {f}}}}}", "0", "4"),
    ],
    "let-aliases-variable": [
        (IMPLICIT, "let a = x in begin set a = 2; x end", "10", "2"),
        ("aaqz6", "{bind [y = 1] {bind [a = y] [b = 2] {seq {a := b} y}}}", "1", "2"),
    ],
    "parameter-aliases-variable": [
        (BY_VALUE, "begin (proc (a) set a = 2 x); x end", "10", "2"),
        ("aaqz6", "{bind [y = 1] {seq {{(a b) => {a := b}} y 2} y}}", "1", "2"),
    ],
    "parameter-copies-variable": [("call-by-reference", "begin (proc (a) set a = 2 x); x end", "2", "10")],
    "call-copies-structures": [
        ("eref", with_ref("(proc (q) setref(q, 5) p)"), "5", "1"),
        ("mutable-pairs arrays", with_pair("(proc (q) setleft q = 5 p)"), "5", "1"),
        ("arrays", with_array("(proc (q) arrayset(q, 1, 5) p)"), "5", "1"),
        ("bcfae", with_box("{{fun {q} {setbox q 5}} p}"), "5", "1"),
        ("curly-mut", with_record("{{lambda {q} {set! q a 5}} p}"), "5", "1"),
        ("aaqz6", with_aaqz_array("{{(q) => {aset! q 1 5}} p}"), "5", "1"),
    ],
    "binding-copies-structures": [
        ("eref", with_ref("let q = p in setref(q, 5)"), "5", "1"),
        (PAIRS, with_pair("let q = p in setleft q = 5"), "5", "1"),
        ("bcfae", with_box("{with {q p} {setbox q 5}}"), "5", "1"),
        ("curly-mut", with_record("{let {[q p]} {set! q a 5}}"), "5", "1"),
        ("aaqz6", with_aaqz_array("{bind [q = p] {aset! q 1 5}}"), "5", "1"),
    ],
    "storing-copies-structures": [
        ("eref", with_ref("setref(deref(newref(p)), 5)"), "5", "1"),
        (PAIRS, with_pair("setleft right(newpair(0, p)) = 5"), "5", "1"),
        ("arrays", with_array("arrayset(arrayref(newarray(1, p), 0), 1, 5)"), "5", "1"),
        ("bcfae", with_box("{setbox {setbox {newbox 0} p} 5}"), "5", "1"),
        ("curly-mut", with_record("{set! {get {record {n 0} {q p}} q} a 5}"), "5", "1"),
        ("aaqz6", with_aaqz_array("{aset! {aref {array p} 0} 1 5}"), "5", "1"),
        ("aaqz6", with_aaqz_array("{aset! {aref {make-array 1 p} 0} 1 5}"), "5", "1"),
        ("aaqz6", with_aaqz_array("{aset! p 0 p} {aset! {aref p 0} 1 5}"), "5", "1"),
    ],
    "functional-update-mutates": [
        (CURLY, "{let {[r {record {a 1}}]} {+ {get {set r a 5} a} {get r a}}}", "6", "10"),
        ("records", "(let ((r (record))) (+ (lookup (extend r a 5) a) (with r a)))", UNBOUND, "10"),
    ],
    "imperative-update-copies": [("curly-mut", with_record("{set! p a 5}"), "5", "1")],
    "lazy-operands": [
        ("eref", COUNT_REF, "1", "2"),
        (f"{BY_VALUE} call-by-reference", COUNT, "1", "2"),
        ("bcfae", COUNT_BOX, "1", "0"),  # `with` is a call, so each use of c makes a new box
        ("curly-mut", COUNT_FIELD, "1", "2"),
        ("curly", "{{lambda {a} 1} y}", UNBOUND, "1"),
        ("records", "((lam (a b) b) y 1)", UNBOUND, "1"),
        ("aaqz6", COUNT_VAR, "1", "2"),
    ],
    "write-to-stale-store": [
        ("eref", with_ref("setref(begin setref(p, 5); p end, -(deref(p), 1))"), "4", "0"),
        ("eref", "let q = newref(0) in " + with_ref("setref(q, setref(p, 5))"), "5", "1"),
        ("bcfae", with_box("{setbox {seqn {setbox p 5} p} {- {openbox p} 1}}"), "4", "0"),
    ],
    "lazy-operands-cached": [
        (f"eref {BY_VALUE}", "(proc (a) 1 y)", UNBOUND, "1"),
        ("bcfae", "{{fun {a} 1} y}", UNBOUND, "1"),
        ("curly-mut", "{{lambda {a} 1} y}", UNBOUND, "1"),
        ("aaqz6", "{{(a) => 1} y}", UNBOUND, "1"),
    ],
    "eager-operands": [("call-by-name call-by-need", "(proc (a) 1 -(y, 1))", "1", UNBOUND)],
    "while-runs-once": [("imp", "while n <= 2 do n := n + 1", "{n = 3}", "{n = 1}")],
    "while-tests-last": [("imp", "while false do n := 1", "{}", "{n = 1}")],
    "else-always-runs": [("imp", "if true then a := 1 else b := 2", "{a = 1}", "{a = 1, b = 2}")],
    "assignment-moves": [("imp", "a := 1; b := a", "{a = 1, b = 1}", "{a = 0, b = 1}")],
    "thunk-runs-once": [("call-by-name", COUNT, "2", "1")],
    "thunk-runs-again": [("call-by-need", COUNT, "1", "2")],
    "if-runs-both-branches": [
        (EOPL, "if zero?(0) then 1 else y", "1", UNBOUND),
        ("records", "(or true y)", "true", UNBOUND),
        ("aaqz6", "{bind [y = 1] {seq {if true 0 {y := 2}} y}}", "1", "2"),
    ],
}
HOMEWORK = [
    ("call-by-value-result", "parameter-aliases-variable", "(proc (p) begin set p = 5; x end x)", "10", "5"),
    ("call-by-value-result", "parameter-copies-variable", "begin (proc (p) set p = 5 x); x end", "5", "10"),
    ("call-by-value-result", "if-runs-both-branches", "if zero?(0) then 1 else y", "1", UNBOUND),
    ("letmutable", "dynamic-scope", "let f = proc (a) x in let x = 2 in (f 0)", "10", "2"),
    ("letmutable", "let-is-mutable", "let a = 1 in set a = 2", "immutable-variable", "27"),
    (
        "letmutable",
        "let-aliases-variable",
        "letmutable a = 1 in let b = a in begin set a = 2; b end",
        "1",
        "2",
    ),
    ("letmutable", "if-runs-both-branches", "if zero?(0) then 1 else y", "1", UNBOUND),
    ("statements", "dynamic-scope", "print let f = proc () y in let y = 2 in (f)", UNBOUND, "done"),
    ("statements", "let-binds-in-sequence", "print let a = 1 b = a in b", UNBOUND, "done"),
    (
        "statements",
        "parameter-aliases-variable",
        "var a; print (proc (p) 0 a)",
        "uninitialized-variable",
        "done",
    ),
    ("statements", "if-runs-both-branches", "print if zero?(0) then 1 else y", "done", UNBOUND),
    ("statements", "variables-start-at-zero", "var a; print a", "uninitialized-variable", "done"),
    ("statements", "var-does-not-shadow", "var x; print x", "uninitialized-variable", "done"),
    ("statements", "do-tests-first", "do print y while zero?(1)", UNBOUND, "done"),
    (
        "statements",
        "while-runs-once",
        "while greater?(x, 0) {x = -(x, 5); print /(1, x)}",
        "division-by-zero",
        "done",
    ),
]
ROWS = HOMEWORK + [
    (id, name, *row) for name, rows in DIFFERENCES.items() for ids, *row in rows for id in ids.split()
]

# Programs that use every form, but lean on nothing that a variant changes.
INNOCENT = [
    (
        EOPL,
        "letrec f(a) = -(a, 1) in let b = (proc (c) (f c) 9) in if zero?(b) then 0 else begin 0; b end",
        "8",
    ),
    ("eref", "let r = newref(1) in begin setref(r, -(deref(r), 4)); (proc (s) deref(s) r) end", "-3"),
    (IMPLICIT, "let a = 1 in begin set a = -(a, 4); a end", "-3"),
    (PAIRS, "let p = newpair(1, 2) in begin setleft p = 7; -(left(p), right(left(newpair(p, 0)))) end", "5"),
    (PAIRS, "let p = newpair(1, 2) in begin setright p = 7; right(p) end", "7"),
    (
        "arrays",
        "let a = newarray(3, 1) in begin arrayset(a, 2, 7); let b = a in -(arrayref(b, 2), arraylength(b)) end",
        "4",
    ),
    ("bcfae", "{{fun {n} {openbox {openbox {newbox {newbox {+ n {- 5 1}}}}}}} 3}", "7"),
    (CURLY, "{let {[r {record {a 2} {b 3}}]} {{lambda {s} {* {get s a} {get s b}}} {set r a 5}}}", "15"),
    (CURLY, "{set {record {a 1}} b 2}", "no-such-field"),
    ("records", "(let ((r (record (a 2)))) ((lam (s) (with s (if true (+ a b) 0))) (extend r b 5)))", "7"),
    ("aaqz6", "{{(a n) => {if {<= n 1} {aref a n} 0}} {array 4 {aref {make-array 2 5} 1}} 1}", "5"),
    ("aaqz6", "{{(a) => a}}", "arity"),
    ("imp", "while n <= 0 do n := n + 2; if n = 1 or not true then skip else n := n * n - 1", "{n = 3}"),
]


def variant(id, name):
    language = builtin(id)
    return language.with_variant(next(each for each in language.variants if each.name == name))


@pytest.mark.parametrize(("id", "name", "program", "true", "changed"), ROWS)
def test_a_variant_changes_what_it_names(id, name, program, true, changed):
    assert (run(builtin(id), program).text, run(variant(id, name), program).text) == (true, changed)


def test_every_variant_but_adjacent_cells_has_a_difference():
    every = {(id, each.name) for id in IDS for each in builtin(id).variants}
    assert every - {row[:2] for row in ROWS} == {(id, "adjacent-cells") for id in PAIRS.split()}


@pytest.mark.parametrize(("ids", "program", "outcome"), INNOCENT)
def test_a_variant_changes_nothing_else(ids, program, outcome):
    for id in ids.split():
        found = {each.name: run(variant(id, each.name), program).text for each in builtin(id).variants}
        assert found == dict.fromkeys(found, outcome), id


@pytest.mark.parametrize(
    ("id", "program"),
    [
        ("eref", COUNT_REF),
        ("iref", COUNT),
        ("bcfae", COUNT_BOX),
        ("curly-mut", COUNT_FIELD),
        ("aaqz6", COUNT_VAR),
    ],
)
def test_a_cached_operand_runs_once(id, program):
    assert run(variant(id, "lazy-operands-cached"), program).text == "1"


def test_adjacent_cells_keeps_one_location():
    outcome = run(variant("mutable-pairs", "adjacent-cells"), "newpair(let a = 1 in a, let b = 2 in b)")
    first = outcome.result.start
    assert (outcome.text, outcome.store.read(first), outcome.store.read(first.plus(1))) == ("pair", 1, 2)


def test_letrec_once_allocates_once_and_keeps_the_first_of_a_repeated_name():
    outcome = run(variant("iref", "letrec-once"), "letrec f(a) = 1 f(a) = 2 in begin f; f; f; (f 0) end")
    assert (outcome.text, outcome.store.fresh().index) == ("1", 3 + 2 + 1)


def test_only_two_variants_are_not_misconceptions():
    sound = {each.name for id in IDS for each in builtin(id).variants if not each.misconception}
    assert sound == {"adjacent-cells", "letrec-once"}


class Twice(Term):
    body: Term


@rule
def twice(e: Twice, ρ, σ0):
    _, σ1 = yield value_of(e.body, ρ, σ0)
    return value_of(e.body, ρ, σ1)


def test_an_extension_inherits_the_misconceptions():
    mine = builtin("iref").extend("mine", syntax={Twice: "twice <body>"}, rules=[twice])
    assert mine.variants == builtin("iref").variants
    dynamic = mine.with_variant(next(each for each in mine.variants if each.name == "dynamic-scope"))
    assert run(dynamic, "let f = proc (a) x in let x = 2 in twice (f 0)").text == "2"


@pytest.mark.parametrize("id", IDS)
def test_every_rule_traces_completely_and_says_what_it_means(id):
    language = builtin(id)
    for each in (*language.rules, *(each for variant in language.variants for each in variant.rules)):
        traced = trace(each)
        assert traced.complete, each.name
        assert not any(isinstance(path.end, Crashed) for path in traced.paths), each.name
        assert each.doc.endswith("."), each.name
