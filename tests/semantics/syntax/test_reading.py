"""Both readers on text as people paste it, on mistakes, and at their limits."""

import pytest

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.limits import MAX_NESTING
from rhosigma.judgments.outcome import run
from rhosigma.judgments.terms import size
from rhosigma.semantics.catalogue import builtin

CLEAN = {
    "eref": "let first = -3 % three\nin -(first,\n  nowhere)",
    "aaqz6": '{bind [first = -3] ; a " quote\n {- first\n  {seq "a" nowhere}}}',
}
DAMAGE = {
    "byte-order mark": lambda text: "\ufeff" + text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "narrow spaces": lambda text: text.replace(" ", "\u202f"),
    "zero-width spaces beside spaces": lambda text: text.replace(" ", "\u200b \ufeff"),
    "zero-width spaces inside words": lambda text: text.replace("ir", "i\u200br"),
    "minus sign": lambda text: text.replace("-", "−"),
    "en dash": lambda text: text.replace("-", "–"),
    "ligature": lambda text: text.replace("fi", "\ufb01", 1),
    "curly quotes": lambda text: text.replace('"a"', "“a”"),
}


@pytest.mark.parametrize("id", CLEAN)
@pytest.mark.parametrize("damage", DAMAGE)
def test_pasted_text_gives_the_same_error_at_the_same_place(id, damage):
    clean = run(builtin(id), CLEAN[id]).to_json()
    assert (clean["error"], clean["line"]) == ("unbound-identifier", 3)
    assert run(builtin(id), DAMAGE[damage](CLEAN[id])).to_json() == clean


@pytest.mark.parametrize("id", CLEAN)
@pytest.mark.parametrize("header", ["#lang racket\n", "\ufeff#lang plai-typed\r\n", ' \u200b#lang "odd\n'])
def test_a_lang_line_is_skipped_but_counted(id, header):
    assert run(builtin(id), header + CLEAN[id]).span.line == 4


@pytest.mark.parametrize(
    ("id", "program", "value"),
    [
        ("eref", "let\u200ba\u200b=\u200b1\u200bin\u200ba", "1"),
        ("eref", '% a " quote\n−1 % and " another', "-1"),
        ("aaqz6", '"−\u00a0“a”"', '"−\u00a0“a”"'),
        ("aaqz6", "“−\u200b”", '"−\\u200B"'),
        ("aaqz6", '"a\r\nb"', '"a\\nb"'),
        ("aaqz6", '#| " |# −1 #| #| " |# |#', "-1"),
        ("aaqz6", "{+ #;#;1 {2 {3}} 4;five\n6 #;7}", "10"),
        ("aaqz6", '{seq"a";\n"; #| b"}', '"; #| b"'),
        ("aaqz6", "{bind [1+ = 1] [a.b = 2] [- = 3] [a#b = 4] -}", "3"),
    ],
)
def test_strings_and_comments_keep_their_own_text(id, program, value):
    assert str(run(builtin(id), program)) == value


@pytest.mark.parametrize(
    ("id", "program", "message", "column"),
    [
        ("eref", " % nothing", "the program is empty", 1),
        ("eref", "-(1, -(2, 3)", "the `(` opened at line 1, column 2 is never closed", 2),
        ("eref", "-(1, 2))", "`)` closes nothing", 8),
        ("eref", "-(1, 2]", "`]` does not match the `(` opened at line 1, column 2", 7),
        (
            "eref",
            "let a = -(1, 2 in a",
            "expected `)` to close the `(` opened at line 1, column 10, found `in`",
            16,
        ),
        ("eref", "let in = 1 in 2", "expected a name, found the keyword `in`", 5),
        ("eref", "begin 1 2 end", "expected `;` or `end`, found `2`", 9),
        ("eref", "1 2", "expected the end of the program, found `2`", 3),
        ("eref", "(f)", "expected an expression, found `)`", 3),
        ("eref", "\x1b[2J", "expected an expression, found `\\x1b`", 1),
        ("curly", "#;1", "the program is empty", 1),
        ("curly", "{+ 1 {* 2 3}", "the `{` opened at line 1, column 1 is never closed", 1),
        ("curly", "{+ 1\n(f 2}}", "`}` does not match the `(` opened at line 2, column 1", 5),
        ("curly", "1}", "`}` closes nothing", 2),
        ("curly", "1 #| #| |#", "the `#|` opened at line 1, column 3 is never closed", 3),
        ("curly", "{f 1 #;}", "`#;` has no expression after it to comment out", 6),
        ("curly", "1 {f\n 2}", "a program is one expression, but `{f 2}` comes after it", 3),
        ("curly", "{get r 1}", "expected a name in {get <record> <label>}, found `1`", 8),
        ("curly", "{let {a 1} a}", "expected {let {[<name> <bound>]} <body>}, found `{a 1}`", 6),
        ("curly", "{f 1 2}", "expected {<operator> <operand>}, found `{f 1 2}`", 1),
        ("curly", "{f #t}", "`#t` is not an expression of this language", 4),
        ("records", '(f "abc)', 'the `"` opened at line 1, column 4 is never closed', 4),
        ("records", '"ab\\c"', "`\\c` is not an escape that a string can have", 4),
        ("records", "(lam (a b a) 1)", "the name `a` is repeated", 11),
        ("records", "(f (if) (lam))", "expected (if <test> <yes> <no>), found `(if)`", 4),
        ("aaqz6", "{f if}", "AAQZ: `if` is a reserved word, not an expression", 4),
    ],
)
def test_a_mistake_is_named_and_placed(id, program, message, column):
    outcome = run(builtin(id), program)
    assert (outcome.text, outcome.message, outcome.span.column) == ("syntax", message, column)


@pytest.mark.parametrize(
    ("id", "program", "incomplete"),
    [
        ("eref", "let a = 1 in", True),
        ("eref", "-(1,", True),
        ("eref", "-(1 2", False),
        ("records", '(++ "a', True),
        ("records", "(f (g)", True),
        ("records", "(f ]", False),
    ],
)
def test_an_error_says_whether_more_text_could_mend_it(id, program, incomplete):
    with pytest.raises(ProgramError) as caught:
        builtin(id).parse(program)
    assert caught.value.details["incomplete"] is incomplete


@pytest.mark.parametrize(
    ("id", "before", "after"), [("eref", "let a = 1 in -(a, ", ")"), ("aaqz6", "{bind [a = 1] {+ ", "}}")]
)
def test_a_deep_program_is_read_and_printed(id, before, after):
    text = before * 2500 + "1" + after * 2500
    term = builtin(id).parse(text)
    assert size(term) == 10_001
    assert builtin(id).show(term) == text


@pytest.mark.parametrize(
    ("id", "program", "limit"),
    [
        ("eref", "(" * 3_000_000, "size"),
        ("curly", "(" * 3_000_000, "size"),
        ("eref", "(" * 1_000_000, "depth"),
        ("curly", "(" * 1_000_000, "depth"),
        ("iref", "set a = " * (MAX_NESTING + 1) + "1", "depth"),
        ("eref", "1" * 200_000, "size"),
        ("curly", "1/" + "1" * 200_000, "size"),
    ],
    ids=lambda text: text[:12],
)
def test_text_past_a_limit_is_refused(id, program, limit):
    assert str(run(builtin(id), program)) == f"limit: {limit}"
