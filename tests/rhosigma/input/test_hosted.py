"""Finding how to call a Python file, and reading what it gives."""

from contextlib import closing

import pytest

from rhosigma import language
from rhosigma.input.interpreters.hosted import hosts
from rhosigma.input.interpreters.hosted.entries import PYTHON, RACKET, entries
from rhosigma.input.interpreters.hosted.hosts import Host, NotLoaded, python_host
from rhosigma.input.interpreters.hosted.interpreter import HostedInterpreter
from rhosigma.input.submissions.sources import Source


@pytest.fixture
def hosted(tmp_path):
    host = Host(python_host(), tmp_path / "mine.py", tmp_path, False, 0.2)

    def load(text, wanted=None):
        (tmp_path / "mine.py").write_text(text, "utf-8")
        host.load()
        return interpreter, interpreter.find_entry(PYTHON, Source("", tmp_path / "mine.py").words(), wanted)

    with closing(interpreter := HostedInterpreter(host, language("bcfae"))):
        yield load


@pytest.mark.parametrize(
    ("text", "wanted", "entry"),
    [
        ("def run(text): return text", None, "run(string)"),
        ("def run(text): print('thinking'); print(text)", None, "run(string)"),
        (
            "def top_interp(e, size): return {'store': [0] * size, 'value': e + 0}",
            None,
            "top_interp(sexp, 10000)",
        ),
        (
            "parse = int\nMT_ENV = 1\ndef evaluate(e, env): return ('n', e * env + 0)",
            None,
            "evaluate(sexp, MT_ENV)",
        ),
        ("def go(text): return int(text), {}", "go", "go(string)"),
        ("class Interpreter:\n def run(self, text): return text", None, "Interpreter().run(string)"),
        ("def go(a, b): return b", "go(0, string)", "go(0, string)"),
    ],
)
def test_the_entry_is_found_and_the_value_unwrapped(hosted, text, wanted, entry):
    interpreter, found = hosted(text, wanted)
    assert (found, interpreter.ask(["12"])[0].text.strip('"')) == (entry, "12")


@pytest.mark.parametrize(
    ("text", "problem", "message"),
    [
        ("\n1 / 0", "error", "mine.py:2: ZeroDivisionError"),
        ("while True: pass", "loops", "still loading"),
        ("import time; time.sleep(600)", "loops", "still loading"),
        ("raise SystemExit(3)", "exits", "exit with 3"),
        ("import os; os._exit(0)", "exits", "exited with status 0"),
        ("import time; x = b'1' * 90_000_000; time.sleep(600)", "memory", "more than 60 MiB"),
        ("def go(text): pass", "no-entry", "--entry"),
        ("def run(text): raise ValueError('to do')", "no-entry", "fails with: ValueError: to do"),
    ],
)
def test_each_way_not_to_load_has_its_own_problem(hosted, monkeypatch, text, problem, message):
    monkeypatch.setattr(hosts, "MOST_MEBIBYTES", 60)
    monkeypatch.setattr(hosts, "LOADING_SECONDS", 0.3 if problem == "loops" else 30)
    with pytest.raises(NotLoaded, match=message) as failure:
        hosted(text)
    assert failure.value.problem == problem


def test_it_is_started_again_after_a_program_on_which_it_loops_or_dies(hosted):
    text = "import os\ndef run(text):\n while text == '1': pass\n return os._exit(9) if text == '2' else text"
    answers = hosted(text)[0].ask(["1", "2", "3"])
    assert [answer.ending for answer in answers] == ["limit: time", "error: crash", '"3"']


def test_the_usual_racket_calls_are_tried():
    names = {
        "top-interp": [2],
        "interp-expr": [1],
        "interp": [3],
        "parse": [1],
        "mtSub": [0],
        "mt-store": None,
    }
    tried = list(entries(names, RACKET, ("sexp", "string")))
    assert tried[0] == "(top-interp sexp 10000)"
    assert tried.index("(interp-expr (parse sexp))") < tried.index("(interp (parse sexp) (mtSub) mt-store)")
