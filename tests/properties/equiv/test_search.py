import pytest

from rhosigma.judgments.outcome import run
from rhosigma.properties.equiv.search import equiv
from rhosigma.semantics.catalogue import IDS, builtin

DOUBLE = "letrec f(n) = if zero?(n) then 0 else -((f -(n, 1)), -2) in (f y)"
STORES = "let a = newarray(n, 0) in begin arrayset(a, {}); arrayset(a, {}); {} end"
SQUARED = "{bind [s = {(a) => {* a a}}] " + "{s " * 60 + "%s" + "}" * 61


def compare(language, left, right, **options):
    return equiv(builtin(language), left, right, **{"seconds": 0, "fuel": 3000, "bound": 24} | options)


@pytest.mark.parametrize(
    ("language", "left", "right"),
    [
        ("eref", "-(x, x)", "0"),
        ("eref", "let r = newref(y) in let s = r in begin setref(s, z); deref(r) end", "z"),
        ("eref", "((proc (a) proc (b) -(a, b) y) z)", "-(0, -(z, y))"),
        ("eref", "let unused = 1 in proc (a) -(a, y)", "proc (a) -(a, y)"),
        ("eref", "begin newref(0); newref(y) end", "newref(y)"),
        ("eref", "deref(y)", "setref(1, 2)"),
        ("eref", f"if zero?(-(y, 100)) then {DOUBLE} else 200", "200"),
        ("iref", "let y = -(y, 1) in y", "-(y, 1)"),
        (
            "mutable-pairs",
            "let p = newpair(y, 0) in begin setright(p, p); p end",
            "let q = newpair(y, 1) in begin setright(q, q); q end",
        ),
        ("arrays", STORES.format("i, 5", "j, 5", "a"), STORES.format("j, 5", "i, 5", "a")),
        (
            "arrays",
            STORES.format("i, 5", "j, 6", "arrayref(a, i)"),
            STORES.format("i, 5", "j, 6", "if zero?(-(i, j)) then 6 else 5"),
        ),
        (
            "arrays",
            "let a = newarray(n, 1) in let b = newarray(m, 2) in begin arrayset(a, i, 3); arrayref(b, j) end",
            "begin arrayref(newarray(n, 0), i); arrayref(newarray(m, 0), j); 2 end",
        ),
        ("bcfae", "{with {b {newbox x}} {seqn {setbox b {+ y 1}} {openbox b}}}", "{+ 1 y}"),
        ("curly", "{* {+ x y} {+ x y}}", "{+ {* x x} {* y {+ y {* 2 x}}}}"),
        ("curly-mut", "{record {a x} {b 2}}", "{set {record {b 2} {a 0}} a x}"),
        ("records", "(extend (record (b 2)) a x)", "(record (a x) (b 2))"),
        ("records", "(with (record (a 1)) (+ a y))", "(+ (+ y 0.5) 0.5)"),
        ("aaqz6", "{* {/ x 2} 2}", "x"),
        ("aaqz6", "{* {/ x y} y}", "{seq {/ 1 y} x}"),
        ("aaqz6", "{<= x 0.5}", "{<= x 0}"),
        ("aaqz6", "{equal? x 1.0}", "false"),
        ("aaqz6", "{* x 0}", "0"),
        ("aaqz6", "{aref {array 1 2 3} i}", "{seq {aref {make-array 3 0} i} {+ i 1}}"),
        ("aaqz6", "{{aref {array + *} i} 2 2}", "{aref {array 4 4} i}"),
        ("aaqz6", '{substring "aaa" i {+ i 1}}', '{aref {make-array 3 "a"} i}'),
    ],
)
def test_proved(language, left, right):
    assert compare(language, left, right).verdict == "proved"


@pytest.mark.parametrize(
    ("language", "left", "right"),
    [
        ("iref", "begin set y = 1; y end", "1"),
        ("call-by-reference", "begin (proc (a) set a = z y); y end", "z"),
        ("call-by-name", "(proc (a) -(a, a) begin set y = -(y, 1); y end)", "1"),
        ("call-by-need", "(proc (a) -(a, a) begin set y = -(y, 1); y end)", "0"),
    ],
)
def test_what_is_left_in_a_free_variable_shows_only_in_a_context(language, left, right):
    assert compare(language, left, right, contexts=False).verdict == "proved"
    assert compare(language, left, right).context.endswith("begin □; y end")


@pytest.mark.parametrize(
    ("language", "left", "right", "inputs"),
    [
        ("eref", "x", "10", {"x": 0}),
        ("iref", "let x = -(x, 1) in x", "9", {"x": 0}),
        ("eref", "1", "2", {}),
        ("eref", "zero?(0)", "1", {}),
        ("eref", "deref(1)", "-(1, zero?(0))", {}),
        ("eref", "if zero?(-(y, 1000003)) then 1 else y", "y", {"y": 1000003}),
        ("eref", "letrec f(n) = (f n) in if zero?(y) then (f 0) else zero?(-(y, 7))", "zero?(1)", {"y": 7}),
        ("eref", DOUBLE.replace("else", "else if zero?(-(n, 90)) then 1 else"), DOUBLE, {"y": 90}),
        (
            "iref",
            "begin (proc (a) set a = 0 y); zero?(y) end",
            "if zero?(-(y, 4)) then y else zero?(y)",
            {"y": 4},
        ),
        (
            "arrays",
            STORES.format("i, 5", "j, 6", "arrayref(a, i)"),
            STORES.format("i, 5", "j, 6", "5"),
            {"i": 0, "j": 0, "n": 1},
        ),
        ("arrays", "arraylength(newarray(n, 0))", "n", {"n": -1}),
        ("aaqz6", "{/ x x}", "1", {"x": 0}),
        ("aaqz6", "{if {<= 0 x} {equal? {* x x} 998001} false}", "false", {"x": 999}),
        ("aaqz6", "{equal? {/ x 3} 1/3}", "false", {"x": 1}),
        ("aaqz6", "{* x 1.0}", "{+ x 0.0}", {"x": 0}),
        ("aaqz6", "{+ {+ x 0.5} 0.5}", "{+ x 1.0}", {"x": -(2**53) - 1}),
        ("records", "(num= (+ x 0.25) 1234567.25)", "false", {"x": 1234567}),
    ],
)
def test_refuted(language, left, right, inputs):
    found = compare(language, left, right)
    assert (found.verdict, found.inputs) == ("refuted", inputs)
    binder = {"aaqz6": "{{bind [{} = {}] {}}}", "records": "(let (({} {})) {})"}.get(
        language, "let {} = {} in {}"
    )
    for program, outcome in ((left, found.left), (right, found.right)):
        for name, value in inputs.items():
            program = binder.format(name, value, program)
        assert run(builtin(language), program) == outcome
    assert found.left.differs(found.right)


@pytest.mark.parametrize(
    ("language", "left", "right", "difference"),
    [
        ("mutable-pairs", "newpair(1, 2)", "newpair(1, 3)", "the result.right: 2 against 3"),
        (
            "mutable-pairs",
            "let p = newpair(1, 2) in newpair(p, p)",
            "newpair(newpair(1, 2), newpair(1, 2))",
            "also elsewhere",
        ),
        (
            "arrays",
            STORES.format("i, 5", "j, 6", "a"),
            STORES.format("j, 6", "i, 5", "a"),
            "the result[0]: 6 against 5",
        ),
        (
            "arrays",
            "let p = newpair(0, 0) in newarray(2, p)",
            "let a = newarray(2, newpair(0, 0)) in begin arrayset(a, 1, newpair(0, 0)); a end",
            "[1]",
        ),
        ("arrays", "newarray(2, 0)", "newarray(3, 0)", "length: 2 against 3"),
        ("eref", "newref(zero?(0))", "newref(1)", "#t against 1"),
        ("records", "(record (a 1))", "(record (b 1))", "fields a against fields b"),
    ],
)
def test_results_that_only_print_alike(language, left, right, difference):
    found = compare(language, left, right, contexts=False)
    assert found.verdict == "refuted" and found.left == found.right and difference in found.difference
    shown = compare(language, left, right)
    assert shown.difference == found.difference and shown.context and shown.left.differs(shown.right)


@pytest.mark.parametrize(
    ("language", "left", "right", "reason"),
    [
        ("eref", "proc (a) a", "proc (b) b", "may yet behave alike"),
        ("mutable-pairs", "newpair(proc (a) a, 0)", "newpair(proc (a) 1, 0)", "may yet behave alike"),
        ("eref", "letrec f(n) = (f n) in (f y)", "letrec f(n) = (f n) in (f y)", "steps limit"),
        ("eref", "letrec f(n) = -((f n), 1) in (f 0)", "0", "steps limit"),
        ("arrays", "newarray(100000000000, y)", "newarray(100000000000, y)", "size limit"),
        ("aaqz6", SQUARED % "x", SQUARED % "x", "size limit"),
        ("aaqz6", "{+ x 0.5}", "{+ 0.5 x}", "doubles"),
    ],
)
def test_unknown(language, left, right, reason):
    found = compare(language, left, right, contexts=False)
    assert (found.verdict, found.ok) == ("unknown", False) and reason in found.detail


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("language", "left", "right"),
    [
        ("iref", "proc (a) y", "let y = y in proc (a) y"),
        ("iref", "proc (a) set x = a", "let x = x in proc (a) set x = a"),
        ("mutable-pairs", "newpair(1, proc (a) y)", "newpair(1, let y = y in proc (a) y)"),
        ("arrays", "newarray(n, proc (a) y)", "newarray(n, let y = y in proc (a) y)"),
        (
            "call-by-reference",
            "begin set z = y; (proc (b) proc (a) b y) end",
            "(proc (b) proc (a) b -(y, 0))",
        ),
        ("call-by-reference", *(f"begin set z = y; (proc (b) proc (a) b {v}) end" for v in "yz")),
        ("call-by-name", *(f"{let} (proc (b) proc (a) b -(y, 1))" for let in ("", "let y = y in"))),
        ("aaqz6", "{(a) => {+ a 1}}", "{bind [+ = +] {(a) => {+ a 1}}}"),
        ("mutable-pairs", "begin set y = newpair(1, 2); y end", "newpair(1, 2)"),
        ("arrays", "begin set y = newarray(n, 2); y end", "newarray(n, 2)"),
        ("iref", "let c = 0 in begin set y = proc (a) set c = a; proc (a) c end", "let c = 0 in proc (a) c"),
    ],
)
def test_a_location_that_the_surroundings_reach_is_not_renamed(language, left, right):
    found = compare(language, left, right, bound=6, contexts=False)
    assert found.verdict == "unknown" and "a later assignment" in found.detail
    assert compare(language, left, right, bound=6).context
    assert compare(language, left, left, bound=6).ok


def test_nor_is_that_of_a_name_that_keeps_its_value():
    assert not compare("iref", "proc (a) x", "let x = x in proc (a) x", predefined=True).ok


def test_private_locations_are_renamed():
    assert (
        compare("iref", "let b = 1 in let y = y in proc (a) y", "let y = y in proc (a) y").verdict == "proved"
    )
    assert compare(
        "mutable-pairs", "begin set y = newpair(3, 4); newpair(1, 2) end", "newpair(1, 2)", contexts=False
    ).ok


def test_bounded_by_the_flag():
    found = compare("eref", DOUBLE, "-(y, -(0, y))", bound=5)
    assert (found.verdict, found.bound, found.paths) == ("bounded", 5, 5)


def test_a_path_that_meets_a_limit_is_not_agreement():
    found = compare("eref", "letrec f(n) = (f n) in if zero?(y) then (f 0) else 1", "1")
    assert found.verdict == "bounded" and "steps limit" in found.detail


def test_the_time_limit_is_named():
    found = compare("eref", "letrec f(n) = (f n) in (f y)", "1", fuel=0, seconds=0.05)
    assert found.verdict == "unknown" and "time limit" in found.detail


def test_predefined_names_keep_their_values_only_on_request():
    assert compare("iref", "x", "10", predefined=True).verdict == "proved"
    assert compare("iref", "let x = 1 in x", "1").unknowns == ()


def test_a_proof_that_both_fail_says_so():
    assert "both always fail (not-a-reference)" in compare("eref", "deref(y)", "deref(1)").detail


@pytest.mark.system
def test_deep_programs_and_results():
    assert compare("eref", "-(" * 3000 + "y" + ", 1)" * 3000, "-(y, 3000)", fuel=0).verdict == "proved"
    chain = "newpair(1, " * 1500 + "{}" + ")" * 1500
    found = compare("mutable-pairs", chain.format(1), chain.format(2), fuel=0)
    assert found.verdict == "refuted" and len(found.difference) < 100


@pytest.mark.parametrize("name", IDS)
def test_a_free_variable_is_an_input_in_every_language(name):
    commands = {"imp": ("y := y", "y := 7", "{y = 0}"), "statements": ("print y", "print 7", "done")}
    variable, seven, shown = commands.get(name, ("y", "7", "0"))
    found = compare(name, variable, seven)
    assert (found.verdict, found.left.text, found.to_json()["inputs"]) == ("refuted", shown, {"y": "0"})
    assert compare(name, variable, variable).verdict == "proved"
