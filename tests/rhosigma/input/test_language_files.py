import json

import pytest

IMPORTS = "from rhosigma import Term, language, rule\nfrom rhosigma.languages.eref import Diff, eref\n"
EXTEND = 'mine = eref.extend("own", rules=[diff])\n'


def giving(value):
    return f"{IMPORTS}@rule\ndef diff(e: Diff, ρ, σ):\n    return {value}, σ\n"


ONE = giving(7) + EXTEND
TWO = ONE + 'plain = eref.extend("other")\n'
AMBIGUOUS = f"""{IMPORTS}
class Plus(Term):
    left: Term
    right: Term
@rule
def plus(e: Plus, ρ, σ):
    return 0, σ
mine = eref.extend("own", syntax={{Plus: "<left> + <right>"}}, rules=[plus])
"""


@pytest.mark.parametrize(
    ("spec", "files", "value"),
    [
        ("a.py", {"a.py": ONE}, 7),
        ("a.py", {"a.py": ONE.replace("\n", "\r\n").encode("utf-16")}, 7),
        ("a.py:mine", {"a.py": TWO}, 7),
        ("a.py:other", {"a.py": TWO}, 2),
        ("d/a.py", {"d/base1.py": ONE, "d/a.py": 'from base1 import mine\nmore = mine.extend("more")'}, 7),
        ("d/a.py", {"d/base2.py": ONE, "d/a.py": "from base2 import mine"}, 7),
        ("d/a.py", {"d/b.py": TWO, "d/a.py": IMPORTS + 'b = language("b.py:mine")\nc = b.extend("c")'}, 7),
    ],
)
def test_the_files_language_is_found(cli, spec, files, value):
    assert cli(f"run -l {spec} -e '-(3, 1)'", files).output == f"{value}\n"


@pytest.mark.parametrize(
    ("spec", "source", "message"),
    [
        ("b.py", "", "b.py: no such file"),
        ("a.py", "", "a.py defines no language"),
        ("a.py", giving(7) + 'eref.extend("own", rules=[diff])', "a.py defines no language"),
        ("a.py", TWO, "several languages; name one of a.py:mine, a.py:plain"),
        ("a.py:mien", TWO, "did you mean 'mine'?"),
        ("a.py", "x = 1\ny = (", "a.py:2: SyntaxError"),
        ("a.py", "\nimport absent", "a.py:2: ModuleNotFoundError"),
        ("a.py", "raise SystemExit(0)", "a.py:1: the file exits"),
        ("a.py", IMPORTS + 'language("a.py")', "a.py loads itself"),
        ("a.py", AMBIGUOUS, "a.py: the syntax of Plus lets a program be read in two ways"),
        ("a.py", giving("1 // 0") + EXTEND, "a.py:5: bug in rule diff: ZeroDivisionError"),
    ],
)
def test_a_faulty_file_is_named(cli, spec, source, message):
    done = cli(f"run -l {spec} -e '-(3, 1)'", {"a.py": source})
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_each_folder_has_its_own_neighbours(cli, tmp_path):
    for number in (1, 2):
        files = {
            f"{number}/a.py": f"from shared_part import N\n{giving('N')}{EXTEND}",
            f"{number}/shared_part.py": f"N = {number}",
        }
        assert cli(f"run -l {number}/a.py -e '-(3, 1)'", files).output == f"{number}\n"
    assert not list(tmp_path.rglob("__pycache__"))


@pytest.mark.parametrize("line", ["run --json -e '-(3, 1)'", "run --batch", "test --json c.toml"])
def test_what_a_file_prints_stays_out_of_the_json(cli, line):
    files = {
        "a.py": f"print('loading')\n{giving('print(e.left.span.column) or 7')}{EXTEND}",
        "c.toml": '[[case]]\nprogram = "-(3, 1)"\nvalue = 7',
    }
    done = cli(f"{line} -l a.py", files, stdin='{"program": "-(3, 1)"}')
    assert '"value": "7"' in json.dumps(json.loads(done.stdout))
    assert done.stderr == "loading\n3\n"


def test_a_batch_goes_on_after_a_bug_in_a_rule(cli):
    files = {"a.py": giving("1 // 0") + EXTEND}
    done = cli("run --batch -l a.py", files, stdin='{"program": "-(3, 1)"}\n{"program": "4"}')
    bug, after = map(json.loads, done.stdout.splitlines())
    assert (bug["error"], after) == ("rule-bug", {"value": "4"})
