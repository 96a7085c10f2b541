"""IMP reads, prints and runs as the course notes say."""

import ast
import inspect
import re

import pytest

import rhosigma
from rhosigma.languages.imp import imp
from rhosigma.semantics import imp as source


@pytest.mark.parametrize(
    ("program", "state"),
    [
        ("skip", "{}"),
        ("n := 1; k := 3; while 1 <= k do (n := n * k; k := k-1)", "{k = 0, n = 6}"),
        ("b := a; a := -2", "{a = -2, b = 0}"),
        ("a := 10 - 3 - 2 + 2 * 3; b := (1 + 2) * (3) -1", "{a = 11, b = 8}"),
        ("if true then a := 1 else a := 2; b := 3", "{a = 1, b = 3}"),
        ("if true then a := 1 else (a := 2; b := 3)", "{a = 1}"),
        ("while false do a := 1; b := 2", "{b = 2}"),
        ("if true or true and false then a := 1 else a := 2", "{a = 1}"),
        ("if not false and false then a := 1 else a := 2", "{a = 2}"),
        ("if not (1) + 1 = (3) and ((1 <= 1)) then a := 1 else a := 2", "{a = 1}"),
        ("while n <= 19999 do n := n + 1", "{n = 20000}"),
    ],
)
def test_a_program_gives_its_final_state(program, state):
    assert str(rhosigma.run(imp, program)) == state


@pytest.mark.parametrize(
    "program",
    [
        "a := (a - (b - -1)) * c",
        "(a := 1; b := 2); while not (a = 1 or true) do (skip; skip); skip",
        "if a <= 1 and (true or false) then skip; skip else if true then skip else skip",
    ],
)
def test_a_program_is_printed_with_the_brackets_that_it_needs(program):
    assert imp.show(imp.parse(f"(({program}))")) == program


A, B, C = "an arithmetic expression", "a boolean expression", "a command"


@pytest.mark.parametrize(
    ("program", "wanted", "found", "text"),
    [
        ("n := false", A, B, "false"),
        ("n := 1 <= 2; skip", A, B, "1 <= 2"),
        ("n := 1 + (true)", A, B, "true"),
        ("n := skip", A, C, "skip"),
        ("n := 1 and 2", B, A, "1"),
        ("if n then skip else skip", B, A, "n"),
        ("if true + 1 = 2 then skip else skip", A, B, "true"),
        ("while not n + 1 do skip", B, A, "n + 1"),
        ("while n := 1 do skip", B, C, "n := 1"),
        ("1 + 2", C, A, "1 + 2"),
        ("skip; n = 1", C, B, "n = 1"),
    ],
)
def test_mixing_categories_is_a_syntax_error_that_names_both(program, wanted, found, text):
    outcome = rhosigma.run(imp, program)
    assert (outcome.text, outcome.message) == ("syntax", f"expected {wanted}, found {found}: `{text}`")


def test_a_sound_command_is_not_blamed_for_what_follows_it():
    assert rhosigma.run(imp, "x := 1 = 2 = 3").message.endswith("or the end of the program, found `=`")


def test_it_is_a_file_that_a_user_could_have_written(tmp_path):
    text = re.sub(r"from rhosigma\.[\w.]+ import", "from rhosigma import", inspect.getsource(source))
    imports = [node for node in ast.parse(text).body if isinstance(node, ast.ImportFrom)]
    assert {x.name for node in imports if node.module == "rhosigma" for x in node.names} <= {
        *rhosigma.__all__
    }
    (tmp_path / "mine.py").write_text(text, encoding="utf-8")
    assert rhosigma.run(tmp_path / "mine.py", "n := 2 * 3").text == "{n = 6}"
