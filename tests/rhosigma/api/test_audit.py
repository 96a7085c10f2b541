"""`audit` against real processes, well-behaved and not."""

import json
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

EXAMPLES = Path(__file__).parents[3] / "examples"
PYTHON = shlex.quote(sys.executable)
RHOSIGMA = f"{PYTHON} -m rhosigma"

BY_LINE = """\
import json, os, sys
from boxes import interp, parse
for line in sys.stdin:
    program = json.loads(line)["program"]
    {}
    try:
        answer = dict(value=str(interp(parse(program), dict(), dict())[0]))
    except Exception:
        answer = dict(error="any")
    print(json.dumps(answer), flush=True)
"""
BOXES = {"boxes.py": (EXAMPLES / "grade" / "boxes.py").read_text("utf-8").rpartition("print(")[0]}

# One child stays in its group and one leaves it. All three note their ids, and none ends.
FAMILY = """\
import os, subprocess, sys, time
nap = [sys.executable, "-c", "import time; time.sleep(600)"]
pids = [os.getpid(), subprocess.Popen(nap).pid, subprocess.Popen(nap, start_new_session=True).pid]
with open("pids.part", "w") as file:
    print(*pids, file=file)
os.rename("pids.part", "pids")
"""


def survivors(folder):
    """Those still running once a kill has had time to land."""
    pids = [int(pid) for pid in (folder / "pids").read_text().split()]
    for _ in range(200):
        alive = []
        for pid in pids:
            with suppress(psutil.NoSuchProcess):
                alive += [pid] if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE else []
        if not alive:
            break
        time.sleep(0.05)
    return alive


@pytest.mark.system
def test_rhosigma_agrees_with_itself(cli):
    result = cli(f"audit bcfae --json --strict-errors --programs 100 -- {RHOSIGMA} run --batch --lang bcfae")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["witnesses"], found["diagnosis"]) == (0, [], [])
    assert found["programs"] > 100


@pytest.mark.system
def test_a_mutant_is_named(cli):
    line = f"audit bcfae --programs 50 -- {RHOSIGMA} run --batch --lang bcfae --variant add.stale-right-s0"
    result = cli(line)
    assert result.exit_code == 1
    assert "{+ {setbox b 1} {openbox b}}" in result.stdout
    assert "This mistake explains all that was seen:\n\n  add.stale-right-s0" in result.stdout


@pytest.mark.system
def test_by_file_the_last_line_is_the_value_and_a_failure_is_an_error(cli):
    script = """\
import sys
from boxes import Box, Closure, interp, parse
print("Welcome!")
value = interp(parse(open(sys.argv[1]).read()), {}, {})[0]
print(value if isinstance(value, Box | Closure) else f"(numV {value})")
"""
    result = cli(f"audit bcfae --programs 0 -- {PYTHON} -S mine.py {{}}", {"mine.py": script} | BOXES)
    assert result.exit_code == 0 and "It agrees with bcfae on all" in result.stdout


@pytest.mark.parametrize(
    ("script", "tail", "report"),
    [
        ("import time; time.sleep(600)", "", "time: it timed out"),
        ("import time; time.sleep(600)", "{}", "time: it timed out"),
        (
            "import sys; sys.stdin.read(); print('{\"value\": 1}')",
            "",
            "end each answer with a newline, and flush",
        ),
        ("while True: print('x' * 9999, end='')", "", "output: it flooded"),
        ("while True: print('x' * 9999)", "{}", "output: it flooded"),
        (
            "input(); 1 / 0",
            "",
            "crash: it exited with status 1 without an answer; it said: ZeroDivisionError",
        ),
        ("import os; os.kill(os.getpid(), 9)", "{}", "crash: it was killed by signal 9"),
        ("input(); print('hello')", "", "nonsense: it printed 'hello'"),
        ("input(); print('{\"value\": [1]}')", "", "nonsense"),
        ("print('hello there')", "{}", "nonsense: 'hello there' is not a value"),
        ("pass", "{}", "nonsense: it printed nothing"),
        ("pass", "", "if it takes a program's file, put {} in the command"),
    ],
)
def test_a_command_that_misbehaves_gets_a_clear_report(cli, script, tail, report):
    timeout = 1 if "sleep" in script or "read()" in script else 60
    result = cli(f"audit eref --timeout {timeout} -- {PYTHON} bad.py {tail}", {"bad.py": script})
    assert result.exit_code == 1 and report in result.stdout


@pytest.mark.system
def test_a_crash_on_some_programs_is_shown_and_the_audit_goes_on(cli):
    script = BY_LINE.format("if program.count('newbox') > 2: os._exit(3)")
    found = json.loads(
        cli(f"audit bcfae --json --programs 40 -- {PYTHON} -S mine.py", {"mine.py": script} | BOXES).stdout
    )
    assert found["faults"] and found["complete"] and not found["ok"]
    assert found["witnesses"][0]["actual"]["error"] == "crash"


def test_what_it_prints_cannot_drive_the_terminal(cli):
    result = cli(f"audit eref -- {PYTHON} bad.py {{}}", {"bad.py": r"raise SystemExit('\x1b]0;title\x07')"})
    assert "title" in result.stdout and "\x1b" not in result.stdout


@pytest.mark.sampled
@pytest.mark.parametrize("ending", ["time.sleep(600)", "sys.exit(1)"])
@pytest.mark.parametrize("tail", ["", "{}"])
def test_no_process_is_left_behind(cli, tmp_path, ending, tail):
    assert (
        cli(f"audit eref --timeout 2 -- {PYTHON} bad.py {tail}", {"bad.py": FAMILY + ending}).exit_code == 1
    )
    assert survivors(tmp_path) == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_audit_leaves_no_process_behind(tmp_path, number):
    (tmp_path / "bad.py").write_text(FAMILY + "time.sleep(600)")
    line = shlex.split(f"{RHOSIGMA} audit eref --timeout 600 -- {PYTHON} bad.py")
    with subprocess.Popen(
        line,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as audit:
        while not (tmp_path / "pids").exists() and audit.poll() is None:
            time.sleep(0.05)
        audit.send_signal(number)
        assert audit.wait(60) == 128 + number
        assert b"Traceback" not in audit.stderr.read()
    assert survivors(tmp_path) == []


def test_no_shell_reads_the_command(cli, tmp_path):
    script = "import sys; open('words', 'w').write(sys.argv[1])"
    cli(f"audit eref -- {PYTHON} echo.py '$(touch made); *' {{}}", {"echo.py": script})
    assert (tmp_path / "words").read_text() == "$(touch made); *"
    assert not (tmp_path / "made").exists()


def test_a_command_that_cannot_start_is_wrong_use(cli):
    result = cli("audit eref -- 'no-such-program mine.rkt'")
    assert result.exit_code == 2
    assert "cannot start 'no-such-program mine.rkt'" in result.stderr and "no shell" in result.stderr


def test_state_that_is_kept_between_programs_is_pointed_out(cli):
    script = "for n in range(9999): input(); print('{\"value\": %d}' % (9 if n else 1), flush=True)"
    result = cli(f"audit bcfae --programs 0 -- {PYTHON} -S mine.py", {"mine.py": script})
    assert "it keeps something from one program to the next" in result.stdout
