"""The five S-expression languages: programs, their outcomes, and the words of their errors."""

import pytest

from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run
from rhosigma.judgments.store import cells
from rhosigma.semantics.catalogue import builtin

TABLE = {
    "bcfae curly curly-mut records aaqz6": [
        ("{+ 1/4 3/4}", "1"),
        ("[+ (+ 1 +2) -10]", "-7"),
        ("Nowhere", "error: unbound-identifier"),
        ("{}", "error: syntax"),
        ("1 2", "error: syntax"),
        ("1/0", "error: syntax"),
        ("{f 'a}", "error: syntax"),
        ("#t", "error: syntax"),
    ],
    "bcfae": [
        ("{- 1 0.75}", "0.25"),
        ("{fun {a} a}", "function"),
        ("{newbox 1}", "box"),
        ("{with {a 1} {with {f {fun {b} a}} {with {a 2} {f 0}}}}", "1"),
        ("{with {b {newbox 1}} {{seqn {setbox b 4} {fun {a} a}} {openbox b}}}", "4"),
        ("{with {newbox 3} newbox}", "3"),
        ("{2 nowhere}", "error: unbound-identifier"),
        ("{+ {newbox 1} nowhere}", "error: unbound-identifier"),
        ("{- 1 {newbox 1}}", "error: not-a-number"),
        ("{setbox 1 2}", "error: not-a-reference"),
        ("{seqn 1}", "error: syntax"),
        ("{seqn 1 2 3}", "error: syntax"),
        ("{fun {a b} a}", "error: syntax"),
        ('"text"', "error: syntax"),
    ],
    "curly curly-mut": [
        ("{* 0 2.5}", "0"),
        ("{* 1e20 10}", "1e+21"),
        ("{record}", "record"),
        ("{lambda {a} a}", "function"),
        ("{get {set {record {a 1} {b 2}} a 3} b}", "2"),
        ("{get {set {record {a 1} {a 2}} a 3} a}", "3"),
        ("{get {set {record {a 1} {a 2} {b 0}} b 3} a}", "1"),
        ("{record {a 1} {a nowhere}}", "error: unbound-identifier"),
        ("{let {[record {lambda {n} {+ n 1}}]} {record 4}}", "5"),
        ("{let {[+ {lambda {n} 0}]} {+ {+ 7} 2}}", "2"),
        ("{get 1}", "error: unbound-identifier"),
        ("{get {record {a 1}} A}", "error: no-such-field"),
        ("{get 1 a}", "error: not-a-record"),
        ("{* {record} nowhere}", "error: unbound-identifier"),
        ("{let {[a 1] [b 2]} a}", "error: syntax"),
        ("{get {record} 1}", "error: syntax"),
        ("{- 1 2}", "error: syntax"),
    ],
    "curly": [("{begin 1}", "error: unbound-identifier"), ("{set! {record {a 1}} a 2}", "error: syntax")],
    "curly-mut": [
        ("{begin 1}", "1"),
        ("{begin}", "error: syntax"),
        ("{set! {record {a 1}} a 2}", "2"),
        ("{set! {record} a 2}", "error: no-such-field"),
        ("{set! {record} a nowhere}", "error: unbound-identifier"),
        ("{set! 1 a nowhere}", "error: not-a-record"),
        ("{let {[r {record {a 1} {b 2}}]} {get {set r a {set! r b 9}} b}}", "9"),
        (
            "{let {[r {record {a {record {n 1}}} {b 2}}]} {begin {set! {get {set r b 0} a} n 5} {get {get r a} n}}}",
            "5",
        ),
    ],
    "records": [
        ("(+ 0.5 1e2)", "201/2"),
        ('(++ "a\\n" "\\"")', '"a\\n\\""'),
        ('(str= "a" "a")', "true"),
        ("(num= 1 1.0)", "true"),
        ("(and false nowhere)", "false"),
        ("(and true true)", "true"),
        ("(or false false)", "false"),
        ("(or false 1)", "error: not-a-boolean"),
        ("(or 1 true)", "error: not-a-boolean"),
        ("((lam () 3))", "3"),
        ("(let () 3)", "3"),
        ("(lam (a) a)", "function"),
        ("(record)", "record"),
        ("(lookup (extend (record) true 1) true)", "1"),
        ("(let ((a 1)) (with (record) a))", "1"),
        ("(extend 1 a nowhere)", "error: not-a-record"),
        ("(with 1 nowhere)", "error: not-a-record"),
        ("((lam () 1) nowhere)", "error: unbound-identifier"),
        ("(++ 1 nowhere)", "error: unbound-identifier"),
        ("(lam (a a) a)", "error: syntax"),
        ("(let ((a 1) (a 2)) a)", "error: syntax"),
        ("(lam (true) 1)", "error: syntax"),
        ("(if true 1)", "error: syntax"),
        ("(+ 1 2 3)", "error: syntax"),
        ("1e999999999", "limit: size"),
    ],
    "aaqz6": [
        ("{bind 1}", "1"),
        ("{() => 1}", "#<procedure>"),
        ("aref", "#<primop>"),
        ("{array null}", "#<array>"),
        ("{aset! {array 1} 0 2}", "null"),
        ("{<= 1 1.0}", "true"),
        ("{/ 6 3}", "2"),
        ("{/ 1 4.0}", "0.25"),
        ("{aref {array 5 6} {/ 2 2}}", "6"),
        ("{bind [a = 1] {bind [a = 2] [b = a] b}}", "1"),
        ("{{(+) => {+ 2 3}} *}", "6"),
        ("{seq {true := 0} true}", "0"),
        ("{bind [a = 1] {+ a {seq {a := 10} a}}}", "11"),
        ("{bind [a = 1] {seq {{(b) => {b := 2}} a} a}}", "1"),
        ("{equal? 1 1.0}", "false"),
        ("{equal? 1/2 2/4}", "true"),
        ('{equal? "a" "a"}', "true"),
        ("{equal? null null}", "true"),
        ("{equal? null false}", "false"),
        ("{equal? + +}", "false"),
        ("{bind [f = {() => 1}] {equal? f f}}", "false"),
        ('{substring "abc" 3 3}', '""'),
        ('{substring "abc" 2 1}', "error: bad-index"),
        ('{substring "abc" 0 4}', "error: bad-index"),
        ('{substring "abc" -1 2}', "error: bad-index"),
        ('{substring "abc" 0.5 "x"}', "error: not-a-number"),
        ("{substring 1 2 3}", "error: not-a-string"),
        ("{make-array 1.0 0}", "error: bad-index"),
        ("{make-array true 0}", "error: not-a-number"),
        ("{aref {array 1} 1}", "error: bad-index"),
        ("{aset {array 1} 1/2 0}", "error: bad-index"),
        ('{aref 1 "x"}', "error: not-an-array"),
        ("{/ 0 0}", "error: division-by-zero"),
        ("{/ true 0}", "error: not-a-number"),
        ("{+ true}", "error: arity"),
        ("{seq}", "error: arity"),
        ("{array}", "error: arity"),
        ("{error}", "error: arity"),
        ("{{(a) => a} 1 nowhere}", "error: unbound-identifier"),
        ("{1 nowhere}", "error: not-a-function"),
        ("{nowhere := {1}}", "error: unbound-identifier"),
        ("{if 0 1 2}", "error: not-a-boolean"),
        ("{make-array 100000000000 0}", "limit: size"),
        *[
            (program, "error: syntax")
            for program in [
                *["=>", "{+ if 1}", "{if true 1}", "{bind := 1}", "{1 := 1}", "{a := 1 2}", "{(a a) => a}"],
                *[
                    "{(1) => 1}",
                    "{a => a}",
                    "{bind [a = 1] [a = 2] a}",
                    "{bind [a 1] a}",
                    "{bind}",
                    "{a = 1}",
                ],
            ]
        ],
    ],
}


@pytest.mark.parametrize(("ids", "program", "outcome"), [(ids, *row) for ids in TABLE for row in TABLE[ids]])
def test_outcome(ids, program, outcome):
    assert {id: str(run(builtin(id), program)) for id in ids.split()} == dict.fromkeys(ids.split(), outcome)


@pytest.mark.parametrize(
    ("id", "program", "message"),
    [
        ("bcfae", "a", "free identifier: a"),
        ("bcfae", "{+ {newbox 1} {fun {a} a}}", "expected number, got box"),
        ("bcfae", "{1 1}", "expected function, got 1"),
        ("bcfae", "{openbox 1}", "expected box, got 1"),
        ("curly", "a", "free variable: a"),
        ("curly", "{+ 1 {record}}", "not a number: record"),
        ("curly-mut", "{1 1}", "not a function: 1"),
        ("curly-mut", "{get 1 a}", "not a record: 1"),
        ("curly-mut", "{get {record} a}", "no such field: a"),
        ("records", "(and true 1/2)", "err-if-got-non-boolean(v-num(1/2))"),
        ("records", '(+ "a" true)', 'err-bad-arg-to-op(op-plus, v-str("a"))'),
        ("records", '(++ "a" true)', "err-bad-arg-to-op(op-append, v-bool(true))"),
        ("records", "(str= 1 2)", "err-bad-arg-to-op(op-str-eq, v-num(1))"),
        ("records", "(num= 1 (record))", "err-bad-arg-to-op(op-num-eq, v-rec([]))"),
        ("records", "a", 'err-unbound-id("a")'),
        ("records", "((lam (a b) a) 1)", "err-arity-mismatch(2, 1)"),
        ("records", "(1)", "err-not-a-function(v-num(1))"),
        ("records", "(with (lam (a) a) 1)", 'err-not-a-record(v-fun(["a"], ...))'),
        (
            "records",
            "(lookup (record (a 1) (b (record))) c)",
            'err-field-not-found(v-rec([v-field("a", v-num(1)), v-field("b", v-rec([]))]), "c")',
        ),
        ("aaqz6", '{error "no"}', 'AAQZ: user-error "no"'),
        ("aaqz6", "{error +}", "AAQZ: user-error #<primop>"),
        ("aaqz6", "{- 1}", "AAQZ: wrong number of arguments: expected 2, got 1"),
        ("aaqz6", "{aref {array 1} 3}", "AAQZ: bad index or size: 3"),
        ("aaqz6", "{+ 1", "AAQZ: the `{` opened at line 1, column 1 is never closed"),
    ],
)
def test_an_error_uses_the_words_of_its_course(id, program, message):
    assert run(builtin(id), program).message == message


def test_a_payload_with_no_end_in_print_is_cut():
    program = "(let ((r (record))) " + "(let ((r (record (a r) (b r)))) " * 60 + "(r)" + ")" * 61
    assert run(builtin("records"), program).message.endswith("...)")


@pytest.mark.parametrize(
    ("id", "program", "culprit"),
    [
        ("records", "(+ 1 (and true 5))", "(and true 5)"),
        ("records", "(let ((a 1) (b (+ a 1))) b)", "a"),
        ("records", "(let ((a 1)) (a))", "(a)"),
        ("bcfae", "{with {a 1} {openbox a}}", "{openbox a}"),
        ("aaqz6", "{bind [a = 0] {+ 1 {/ 1 a}}}", "{/ 1 a}"),
    ],
)
def test_an_error_inside_sugar_points_at_what_was_written(id, program, culprit):
    span = run(builtin(id), program).span
    assert program[span.start : span.end] == culprit


@pytest.mark.parametrize(
    ("id", "program", "store"),
    [
        ("bcfae", "{with {a 7} {seqn {newbox a} {newbox 8}}}", {1: 7, 2: 8}),
        ("curly-mut", "{set {record {a 1} {b 2}} b 3}", {0: 1, 1: 2, 2: 1, 3: 3}),
        ("aaqz6", "{bind [a = 1] [b = 2] {seq {a := 3} {array 4 5}}}", {0: 3, 1: 2, 2: 4, 3: 5}),
    ],
)
def test_where_the_locations_of_a_program_are(id, program, store):
    assert {index: held for index, held in cells(run(builtin(id), program).store) if index >= 0} == store


@pytest.mark.parametrize(("memory", "outcome"), [(4, "0"), (3, "error: out-of-memory")])
def test_memory_counts_only_the_locations_of_the_program(memory, outcome):
    assert (
        str(run(builtin("aaqz6"), "{bind [a = {make-array 3 0}] {aref a 2}}", Limits(memory=memory)))
        == outcome
    )
