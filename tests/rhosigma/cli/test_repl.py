import pytest
from prompt_toolkit.application import create_app_session
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from rhosigma.cli.prompt import Repl
from rhosigma.judgments.limits import Limits

CTRL_C, CTRL_D = "\x03", "\x04"


@pytest.mark.parametrize(
    ("typed", "printed", "complaint"),
    [
        ("let a = 1\nin a\n2", "1\n2\n", ""),
        ("% a comment\n3", "3\n", ""),
        ("-(1,\n\n2", "2\n", "never closed"),
        ("y\n2", "2\n", "unbound-identifier"),
        ("1\n:quit\n2", "1\n", ""),
        (":lang bcfae\n{+ 1\n2}", "3\n", ""),
        (":lang irf\nset x = 1", "27\n", "did you mean 'iref'?"),
        (":variant diff.swap-left-right\n-(x, set x = 0)\n:variant\n-(x, set x = 0)", "-27\n-17\n", ""),
        (":load a.iref\n:load b.iref", "5\n", "b.iref: no such file"),
        (":stor", "", "did you mean ':store'?"),
        (":store", "no program has run yet\n", ""),
    ],
)
def test_a_conversation(cli, typed, printed, complaint):
    done = cli("repl -l iref", {"a.iref": "v"}, stdin=typed)
    assert (done.exit_code, done.stdout) == (0, printed)
    assert complaint in done.stderr if complaint else not done.stderr


@pytest.mark.parametrize(
    ("flag", "typed"), [("", "newref(77)\n:store"), ("", ":store on\nnewref(77)"), ("--store", "newref(77)")]
)
def test_the_store_is_shown(cli, flag, typed):
    assert cli(f"repl -l eref {flag}", stdin=typed).stdout.split()[-2:] == ["l₀", "77"]


def test_typing_goes_on_to_the_next_line_and_is_remembered(tmp_path, monkeypatch):
    monkeypatch.setattr("click.get_app_dir", lambda name: tmp_path)

    def entries(keys):
        with create_pipe_input() as keyboard, create_app_session(keyboard, DummyOutput()):
            keyboard.send_text(keys + CTRL_D)
            return list(Repl("eref", None, Limits(), False)._typed())

    assert entries(f"-(5,{CTRL_C}-(3,\r1)\r") == ["-(3,\n1)"]
    assert "+-(3,\n+1)" in (tmp_path / "history").read_text()
