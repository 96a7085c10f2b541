import pytest

from rhosigma.input.loading import language
from rhosigma.judgments.outcome import run
from rhosigma.properties.search.infer.harness import LIMITS
from rhosigma.properties.search.shrink.shrinking import shrink


@pytest.mark.parametrize(
    ("spec", "variant", "program", "smallest"),
    [
        (
            "eref",
            "diff.stale-right-s0",
            "let big = -(90, 7) in let cell = newref(big) in let poke = proc (n) setref(cell, n) in "
            "begin 4; zero?(big); -(-((poke 500), 3), -(deref(cell), 12)) end",
            "let r = newref(1) in -(setref(r, 0), deref(r))",
        ),
        (
            "iref",
            "diff.stale-right-s0",
            "let counter = 40 in letrec f(n) = n g(m) = set counter = m in -((g 17), (f counter))",
            "-(set x = 0, x)",
        ),
        (
            "curly",
            "functional-update-mutates",
            "{let {[old {record {width 30} {height {* 4 5}}}]} "
            "{let {[new {set old height 99}]} {+ {get old width} {get old height}}}}",
            "{let {[r {record {x 0}}]} {let {[s {set r x 1}]} {get r x}}}",
        ),
    ],
)
def test_a_long_witness_shrinks_to_a_plain_one(spec, variant, program, smallest):
    right, wrong = language(spec), language(spec, variant)

    def shows(term):
        outcomes = run(right, term, LIMITS), run(wrong, term, LIMITS)
        return outcomes[0].differs(outcomes[1]) and all(type(outcome.result) is int for outcome in outcomes)

    assert right.show(shrink(right, right.parse(program), shows)) == smallest


@pytest.mark.parametrize(
    ("start", "wanted", "smallest"),
    [("-(100000, 3)", lambda n: n > 1000, "1001"), ("-(-900, 3)", lambda n: n < 0, "-1")],
)
def test_a_number_shrinks_to_its_boundary(start, wanted, smallest):
    eref = language("eref")
    assert eref.show(shrink(eref, eref.parse(start), lambda term: wanted(run(eref, term).result))) == smallest


def test_a_parameter_goes_with_its_argument():
    lang = language("records")

    def calls_twice(term):
        return run(lang, term, LIMITS).status == "value" and lang.show(term).count("(f") == 2

    program = lang.parse("(let ((f (lam (a b c) 7))) (+ (f 1 2 3) (f 4 5 6)))")
    assert "(lam () 0)" in lang.show(shrink(lang, program, calls_twice))


def test_a_binding_form_keeps_one_binding():
    eref = language("eref")
    start = eref.parse("letrec f(a) = 5 g(b) = 6 in -(x, 3)")
    assert len(shrink(eref, start, lambda term: type(term) is type(start)).names) == 1


def test_the_budget_bounds_the_questions():
    eref, asked = language("eref"), []
    program = eref.parse("-(" * 30 + "1" + ", 2)" * 30)
    assert shrink(eref, program, asked.append, budget=25) == program
    assert 25 <= len(asked) <= 30


def test_a_deep_program_shrinks():
    eref = language("eref")
    program = eref.parse("-(1, " * 1500 + "deref(5)" + ")" * 1500)
    smallest = shrink(eref, program, lambda term: run(eref, term).text == "not-a-reference")
    assert eref.show(smallest) == "deref(0)"
