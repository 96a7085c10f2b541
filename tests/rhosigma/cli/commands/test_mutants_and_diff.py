import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from rhosigma.api.mutants import diff, mutants
from rhosigma.cli import main


def invoke(*arguments):
    return CliRunner().invoke(main, arguments)


def test_mutants_as_json_can_be_replayed_with_run():
    result = invoke(
        "mutants", "eref", "--json", "--variant", "diff.stale-right-s0", "--variant", "dynamic-scope"
    )
    entries = json.loads(result.stdout)["mutants"]
    assert result.exit_code == 0
    assert [(e["id"], e["status"], e["misconception"]) for e in entries] == [
        ("diff.stale-right-s0", "caught", False),
        ("dynamic-scope", "caught", True),
    ]
    assert entries[0]["rule"] == "diff" and "σ0" in entries[0]["description"]
    for entry in entries:
        running = ["run", "--lang", "eref", "--json", "-e", entry["witness"]["program"]]
        assert json.loads(invoke(*running).stdout) == entry["witness"]["expected"]
        assert json.loads(invoke(*running, "--variant", entry["id"]).stdout) == entry["witness"]["actual"]


def test_an_equivalent_mutant_shows_its_hypotheses():
    result = invoke("mutants", "curly", "--variant", "add.stale-right-s0")
    assert "add.stale-right-s0  equivalent" in result.stdout
    assert "no expression changes the store" in " ".join(result.stdout.split())
    assert result.stdout.endswith("1 mutant: 0 caught, 1 equivalent, 0 unknown\n")


@pytest.mark.system
def test_witnesses_depend_on_neither_the_hash_seed_nor_the_jobs():
    def output(seed, jobs):
        command = [
            sys.executable,
            "-c",
            "from rhosigma.cli import main; main()",
            "mutants",
            "bcfae",
            "--json",
        ]
        environment = os.environ | {"PYTHONHASHSEED": seed}
        return subprocess.run(
            [*command, "--jobs", jobs], env=environment, capture_output=True, check=True
        ).stdout

    assert output("1", "1") == output("2", "2")


@pytest.mark.parametrize(
    ("arguments", "status", "verdict"),
    [
        (["eref", "--variant", "deref.stale-read-s0"], 1, "refuted"),
        (["call-by-name", "call-by-need"], 1, "refuted"),
        (["curly", "--variant", "let.stale-body-s0"], 0, "proved"),
    ],
)
def test_diff(arguments, status, verdict):
    result = invoke("diff", *arguments, "--json")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["verdict"], data["witness"] is not None) == (status, verdict, status == 1)
    assert invoke("diff", *arguments).stdout.startswith(f"{verdict}: ")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["diff", "eref"], "nothing to compare with"),
        (["diff", "eref", "bcfae"], "do not share a syntax"),
        (["mutants", "eref", "--variant", "diff.stale-right"], "did you mean 'diff.stale-right-s0'"),
        (["mutants", "erf"], "did you mean 'eref'"),
    ],
)
def test_wrong_use(arguments, message):
    result = invoke(*arguments)
    assert result.exit_code == 2 and message in result.stderr


def test_from_python():
    (finding,) = mutants("iref", "diff.swap-left-right")
    assert finding.witness == diff("iref", variant="diff.swap-left-right").witness
    assert finding.witness.program == "-(x, set x = 0)"
