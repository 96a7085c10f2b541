"""What an outside interpreter's answer is taken to say, about output and about a final state."""

import sys
from contextlib import closing

import pytest

from rhosigma import language, run
from rhosigma.input.interpreters.error_kinds import kind_in
from rhosigma.input.interpreters.functions import FunctionInterpreter
from rhosigma.input.interpreters.protocols import FileInterpreter, LineInterpreter
from rhosigma.properties.audit.observations import alike
from rhosigma.properties.audit.spellings import respelt
from tests.own_languages.control import control
from tests.own_languages.sayings import sayings
from tests.rhosigma.display.typeset.test_judgments import TYPED, typed_by_values

IMP, EREF = language("imp"), language("eref")


@pytest.mark.parametrize(
    ("chosen", "code", "said"),
    [
        (control, "print(1); print(2); print(3)", "3, after printing 1, 2"),
        (control, "print(1); exit('not a number')", "error: not-a-number, after printing 1"),
        (control, "print(1); print('Error: not a number'); exit(1)", "error: not-a-number, after printing 1"),
        (control, "print(1); exit(1)", "error: unknown, after printing 1"),
        (control, """print(9); print('{"value": 3, "output": [1, true]}')""", "3, after printing 1, #t"),
        (sayings, "print(1); print(2)", "done, after printing 1, 2"),
        (sayings, "print(1); print('done')", "done, after printing 1"),
        (sayings, "pass", "done"),
    ],
)
def test_a_commands_earlier_lines_are_its_output(chosen, code, said):
    with closing(
        FileInterpreter([sys.executable, "-S", "-c", f"from sys import exit; {code}", "{}"], chosen, 60, 1)
    ) as one:
        assert str(one.ask(["1"])[0]) == said


@pytest.mark.parametrize(
    ("chosen", "line", "said"),
    [
        (control, '{"error": "arity", "output": ["1"]}', "error: arity, after printing 1"),
        (control, '{"value": "1", "output": [[1]]}', "error: nonsense"),
        (sayings, '{"output": ["1"]}', "done, after printing 1"),
        (IMP, '{"value": {"n": 6}}', "{n = 6}"),
        (EREF, '{"value": "1", "output": {}}', "1"),
    ],
)
def test_a_line_of_json_may_have_output(chosen, line, said):
    with closing(
        LineInterpreter([sys.executable, "-S", "-c", f"input(); print({line!r})"], chosen, 60)
    ) as one:
        assert str(one.ask(["1"])[0]) == said


@pytest.mark.parametrize(
    ("said", "kind"),
    [
        ("expval-extractors: Looking for a num, found #(struct:bool-val #t)", "not-a-number"),
        ("expval-extractors: Looking for a bool, found #(struct:num-val 1)", "not-a-boolean"),
        ("expval-extractors: Looking for a proc, found #(struct:ref-val 0)", "not-a-function"),
        ("expval-extractors: Looking for a reference, found #(struct:num-val 1)", "not-a-reference"),
        ("expval-extractors: Looking for a mutable-pair, found #(struct:num-val 1)", "not-a-pair"),
        ("apply-env: No binding for y", "unbound-identifier"),
        ("boxV-at: contract violation expected: boxV? given: (numV 1)", "not-a-reference"),
        ("closureV-body: contract violation expected: closureV?", "not-a-function"),
        ("looking for a way out", "unknown"),
    ],
)
def test_a_textbooks_message_has_a_kind(said, kind):
    assert kind_in(said, EREF) == kind


def test_a_function_prints_returns_raises_or_is_stopped():
    def interpret(program):
        print(1)
        while program == "loops":
            pass
        return {"value": 2, "output": [5]} if program == "states" else 1 // len(program) == 0

    answers = FunctionInterpreter(interpret, control, 0.5).ask(["plain", "states", "", "loops"])
    assert list(map(str, answers)) == [
        "#t, after printing 1",
        "2, after printing 5",
        "error: division-by-zero, after printing 1",
        "limit: time",
    ]


@pytest.mark.parametrize(
    "text",
    ["{n: 6, k: -1}", "{'n': 6, 'k': -1}", "'#hash((k . -1) (n . 6))", '[("n",6),("k",-1)]', "k=-1 n=6"],
)
def test_a_state_may_be_spelt_in_many_ways(text):
    assert respelt(IMP, text) == "{k = -1, n = 6}"


@pytest.mark.parametrize(
    ("chosen", "ours", "theirs"),
    [
        (IMP, "n := 1", "n := 2"),
        (IMP, "n := 0", "skip"),
        (TYPED.under("type-of"), "1", "zero?(0)"),
        (typed_by_values("Γ ⊢ e : τ"), "proc (y) 1", "proc (y) proc (z) 1"),
        (control, "begin print(1); 0 end", "begin print(2); 0 end"),
        (control, "deref(print(1))", "deref(1)"),
    ],
)
def test_states_types_and_output_must_match(chosen, ours, theirs):
    assert alike(chosen, run(chosen, ours), run(chosen, ours), False)
    assert not alike(chosen, run(chosen, ours), run(chosen, theirs), False)
