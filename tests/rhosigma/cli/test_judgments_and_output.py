"""Running programs by another judgment, and programs that print."""

import json
from pathlib import Path

import pytest

from rhosigma import run

OWN = Path(__file__).parents[2] / "own_languages"
FILES = {name: (OWN / name).read_text("utf-8") for name in ("script.py", "control.py", "sayings.py")}
FILES["typed.py"] = (OWN.parents[1] / "examples" / "typed_eref.py").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("-l control.py -e '-(print(7), print(8))'", "7\n8\n0\n"),
        ("-l sayings.py -e 'say 3'", "3\n"),
        ("-l script.py -e 'print 1 + 1' --judgment step", "2\n⟨skip, {}⟩\n"),
        ("-l typed.py -e 'newref(1)' --judgment type-of", "ref int\n"),
        (
            "-l imp -e 'x := 2' --store",
            "{x = 2}\n\nσ: variable    holds\n-------------  -------\nx              2\n",
        ),
    ],
)
def test_run_prints_the_output_and_then_the_value(cli, line, printed):
    result = cli(f"run {line}", FILES)
    assert (result.exit_code, result.stdout) == (0, printed)


def test_an_error_comes_after_the_output_and_keeps_its_store(cli):
    result = cli("run -l script.py -e 'x := 4; print x; leave' --store", FILES)
    assert result.exit_code == 1 and result.stdout.startswith("4\n") and "x              4" in result.stdout
    assert result.stderr.startswith("1:18: error: leave-outside-a-loop: nothing catches it\n")


def test_the_store_of_a_typing_judgment_is_its_context_alone(cli):
    printed = cli("run -l typed.py -e 'let y = zero?(0) in 1' --judgment type-of --store", FILES).stdout
    assert "Γ: name" in printed and "y          bool" in printed and "σ" not in printed


def test_a_batch_has_output_and_takes_a_judgment(cli):
    result = cli("run -l script.py --batch --judgment step", FILES, '{"program": "print 1; leave"}\n')
    assert json.loads(result.stdout).items() >= {"error": "stuck", "output": ["1"]}.items()


def test_the_repl_changes_its_judgment(cli):
    result = cli("repl -l typed.py --judgment type-of", FILES, "1\n:judgment\n1\n:judgment no\n2\n")
    assert result.stdout == "int\n1\n2\n" and "only value-of, type-of" in result.stderr


@pytest.mark.parametrize("command", ["run -e 1", "derive -e 1", "orders -e 1", "equiv -e 1 -e 1", "repl"])
def test_an_unknown_judgment_is_refused(cli, command):
    result = cli(f"{command} -l eref --judgment type-of")
    assert result.exit_code == 2 and "eref has no judgment type-of" in result.stderr


def test_a_program_that_the_judgment_has_no_rule_for_is_told_so(cli):
    result = cli("run -l script.py -e 'print 1' --judgment ok", FILES)
    assert result.exit_code == 1 and "error: syntax: ok has no rule for a Print" in result.stderr


def test_a_notebook_shows_the_output_as_text():
    assert '<pre class="rs-source">7</pre>' in run(OWN / "control.py", "print(7)")._repr_html_()


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ('program = "print 1; print 2"\nvalue = "{}"\noutput = ["1", 2]', ""),
        ('program = "print 1"\nvalue = "{}"', ""),
        ('program = "print 1; leave"\nerror = "any"\noutput = ["1"]', ""),
        ('program = "leave"\nerror = "stuck"\njudgment = "step"', ""),
        ('program = "print 1"\nvalue = "{}"\noutput = []', "line 1 of the output is 1; there should be none"),
        (
            'program = "leave"\nerror = "any"\noutput = ["1"]',
            "line 1 of the output is missing; it should be 1",
        ),
        (
            'program = "print 1; print 3"\nvalue = "{}"\noutput = ["1", "2"]',
            "expected: {}, after printing 1, 2\n  actual:   {}, after printing 1, 3\n  line 2 of the output is 3",
        ),
    ],
)
def test_a_case_may_state_its_output(cli, case, said):
    result = cli("test cases.toml", FILES | {"cases.toml": f'lang = "script.py"\n[[case]]\n{case}\n'})
    assert result.exit_code == bool(said) and said in result.stdout


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('output = "1"', "output must be a list of lines"),
        ("output = [[1]]", "each line of output must be a string"),
        ('judgment = "no"', "cases.toml:2: case 1: eref has no judgment no"),
    ],
)
def test_a_malformed_case_is_refused(cli, line, said):
    result = cli(
        "test cases.toml", {"cases.toml": f'lang = "eref"\n[[case]]\nprogram = "1"\nvalue = 1\n{line}'}
    )
    assert result.exit_code == 2 and said in result.stderr


@pytest.mark.parametrize(("second", "status"), [("3", 0), ("4", 1)])
def test_notes_take_a_judgment_and_check_the_output(cli, tmp_path, second, status):
    settings = f"lang: script.py\njudgment: step\noutput: 1\noutput: {second}"
    page = f"```rhosigma run\n{settings}\nstore: yes\n---\nprint 1; print 1 + 2\n```\n"
    result = cli("notes page.md --out site -j 1", FILES | {"page.md": page})
    assert result.exit_code == status
    if status:
        assert "line 2 of the output is 3; it should be 4" in result.stderr
    else:
        assert "<div><code>3</code></div>" in (tmp_path / "site" / "page.html").read_text("utf-8")
