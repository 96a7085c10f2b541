import json

import pytest

CLEAN = """lang = "aaqz6"

[[case]]
program = "{- 1 3}"
value = -2

[[case]]
program = '{substring "café" 1 4}'
value = '"afé"'

[[case]]
lang = "eref"
program = "zero?(0)"
value = true

[[case]]
lang = "iref"
variant = "diff.swap-left-right"
program = "-(x, set x = 0)"
value = "-27"

[[case]]
program = "{1}"
error = "any"
"""
SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "#lang": f"#lang racket\n{CLEAN}".rstrip(),
    "odd spaces": CLEAN.replace(" = ", "\xa0=\t\u200b"),
    "minus signs": CLEAN.replace("-2", "−2").replace("{-", "{–"),
    "curly quotes": CLEAN.replace('"{1}"', "“{1}”").replace('"afé"', "“afé”").replace('"café"', "“café”"),
}
CASE = 'lang = "eref"\n[[case]]\n'


@pytest.mark.parametrize("how", SAVED)
def test_a_saved_or_pasted_file_reads_as_the_clean_one(cli, how):
    done = cli("test c.toml", {"c.toml": SAVED[how]})
    assert (done.exit_code, done.output) == (0, "5 passed, 0 failed\n")


@pytest.mark.parametrize(
    ("program", "expected", "actual"),
    [
        ("1", "value = 2", "1"),
        ("1", "value = true", "1"),
        ("1", 'error = "any"', "1"),
        ("y", 'error = "not-a-number"', "error: unbound-identifier"),
        ("y", 'value = "unbound-identifier"', "error: unbound-identifier"),
        ("letrec f(n) = (f n) in (f 0)", 'error = "any"', "limit: steps"),
    ],
)
def test_a_wrong_case_fails(cli, program, expected, actual):
    done = cli("test c.toml --fuel 100", {"c.toml": f'{CASE}program = "{program}"\n{expected}'})
    assert done.exit_code == 1
    assert done.stdout.startswith("FAILED c.toml:2: case 1 (eref)")
    assert f"actual:   {actual}" in done.stdout
    assert done.stdout.endswith("\n0 passed, 1 failed\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "c.toml: the file has no cases"),
        ('[case]\nprogram = "1"', "in double brackets"),
        ('program = "1"', "put the line [[case]] before it"),
        ('[[case]]\nprogram = "1"\nvalue = 1', "c.toml:1: case 1: it has no language"),
        ('lang = "erf"\n[[case]]\nprogram = "1"\nvalue = 1', "did you mean 'eref'?"),
        (CASE + 'program = "1\nvalue = 1', "c.toml:3:13: this is not valid TOML"),
        (CASE + "value = 1", "c.toml:2: case 1: it has no program"),
        (CASE + "program = 1\nvalue = 1", "program must be a string"),
        (CASE + 'program = "1"', "neither a value nor an error"),
        (CASE + 'program = "1"\nvalue = 1\nerror = "any"', "both a value and an error"),
        (CASE + 'program = "1"\nvalu = 1', "did you mean 'value'?"),
        (CASE + 'program = "1"\nvalue = [1]', "value must be a string, an integer or a boolean"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="deep"),
    ],
)
def test_a_malformed_file_gets_one_message(cli, text, message):
    done = cli("test c.toml", {"c.toml": text})
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_lang_takes_the_place_of_the_files_but_not_of_a_cases(cli):
    report = json.loads(cli("test c.toml --json --lang records", {"c.toml": CLEAN}).stdout)
    assert (report["passed"], report["failed"]) == (3, 2)
    assert [case["language"] for case in report["cases"][:3]] == ["records", "records", "eref"]


def test_a_language_file_is_found_beside_the_case_file(cli):
    files = {
        "d/own.py": 'from rhosigma import language\nown = language("iref").extend("own")',
        "d/c.toml": 'lang = "own.py"\n[[case]]\nprogram = "set x = 1"\nvalue = 27',
    }
    assert cli("test d/c.toml d/c.toml", files).output == "2 passed, 0 failed\n"
