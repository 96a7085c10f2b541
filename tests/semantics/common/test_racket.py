"""Numbers and strings read, compute and print as Racket's do."""

import itertools
import subprocess

import pytest

from rhosigma.judgments.outcome import run
from rhosigma.semantics.catalogue import builtin

AAQZ6 = builtin("aaqz6")
HUGE = "1" + "0" * 400

AS_IN_RACKET = [
    ("-0.0", "-0.0"),
    (".5", "0.5"),
    ("5.", "5.0"),
    ("6/4", "3/2"),
    ("1E3", "1000.0"),
    ("0.0001", "0.0001"),
    ("0.00001", "1e-5"),
    ("1e13", "10000000000000.0"),
    ("1.5e14", "1.5e+14"),
    ("123456789012000.0", "123456789012000.0"),
    ("1234000000000000.25", "1234000000000000.3"),
    ("1e400", "+inf.0"),
    ("(+ 0.1 0.2)", "0.30000000000000004"),
    ("(+ 0 -0.0)", "-0.0"),
    ("(- 0 0.0)", "-0.0"),
    ("(- +inf.0 +inf.0)", "+nan.0"),
    ("(* 0 +inf.0)", "0"),
    ("(* 2/3 3/2)", "1"),
    ("(/ 0 2.0)", "0"),
    ("(/ 1/3 2.0)", "0.16666666666666666"),
    (f"(+ {HUGE} 1.0)", "+inf.0"),
    (f"(- {HUGE} +inf.0)", "-inf.0"),
    (f"(* {HUGE} -0.0)", "-0.0"),
    (f"(/ {HUGE} 1e100)", "1e+300"),
    (f"(/ 1e-300 1/{HUGE})", "1e+100"),
    (r'"\a\b\t\n\v\f\r\e\"\\\'"', '"\\a\\b\\t\\n\\v\\f\\r\\e\\"\\\\\'"'),
    (r'"\101\x41\u41\U41\0"', r'"AAAA\u0000"'),
    (r'"\ud83d\ude00 \u3bb \u200b"', '"😀 λ \\u200B"'),
    ('"a\\\nb"', '"ab"'),
]


@pytest.mark.parametrize(("program", "printed"), AS_IN_RACKET, ids=lambda text: ascii(text[:30]))
def test_a_value_prints_as_in_racket(program, printed):
    assert str(run(AAQZ6, program)) == printed


@pytest.mark.parametrize("program", [r'"\q"', r'"\x"', r'"\ud800"', r'"\U110000"', '"open', '"open\\"'])
def test_a_bad_string_is_a_syntax_error(program):
    assert run(AAQZ6, program).text == "syntax"


@pytest.mark.system
def test_racket_itself_agrees():
    numbers = (
        f"0 1 -3 1/3 -7/2 0.0 -0.0 0.1 1e21 1e20 9e-8 1e308 +inf.0 +nan.0 9007199254740993 {HUGE}".split()
    )
    programs = [program for program, _ in AS_IN_RACKET] + [
        f"({op} {a} {b})"
        for op, a, b in itertools.product(["+", "-", "*", "/", "<=", "equal?"], numbers, numbers)
        if op != "/" or b not in ("0", "0.0", "-0.0")
    ]
    racket = subprocess.run(
        ["racket", "-e", "(for ([e (in-port read)]) (writeln (eval e)))"],
        input="\n".join(programs),
        capture_output=True,
        encoding="utf-8",
        check=True,
        timeout=120,
    )
    theirs = [{"#t": "true", "#f": "false"}.get(line, line) for line in racket.stdout.splitlines()]
    assert {program: run(AAQZ6, program).text for program in programs} == dict(
        zip(programs, theirs, strict=True)
    )
