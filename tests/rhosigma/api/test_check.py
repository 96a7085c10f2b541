import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from rhosigma import check, run
from rhosigma.cli import main

EXAMPLES = Path(__file__).parents[3] / "examples"


def rhosigma_check(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)])


@pytest.mark.system
def test_the_first_three_languages_are_proved():
    done = rhosigma_check("eref", "iref", "mutable-pairs", "--json", "--no-theorems")
    results = json.loads(done.stdout)["results"]
    about_rules = [one for one in results if one["property"] in ("threading", "order")]
    assert done.exit_code == 0
    assert {one["verdict"] for one in about_rules} == {"proved"}
    assert {"begin", "letrec", "set", "setleft"} < {one["rule"] for one in about_rules}
    assert {"language", "property", "rule", "verdict", "ok", "witness"} <= results[0].keys()


@pytest.mark.system
def test_the_wrong_example_is_refuted_with_two_numbers():
    file = EXAMPLES / "stale_diff.py"
    done = rhosigma_check(file, "--json")
    (finding,) = (one for one in json.loads(done.stdout)["results"] if one["rule"] and not one["ok"])
    witness = finding["witness"]
    assert (done.exit_code, finding["rule"], finding["verdict"]) == (1, "diff", "refuted")
    assert witness["size"] <= 12
    assert int(witness["expected"]["value"]) != int(witness["actual"]["value"])
    assert witness["expected"] == run("eref", witness["program"]).to_json()
    assert witness["actual"] == run(str(file), witness["program"]).to_json()


def test_the_report_shows_the_line_the_store_and_the_program():
    report = check(str(EXAMPLES / "stale_diff.py"), theorems=False)
    assert not report
    for words in ("stale_diff.py:11: v2, σ2 = yield", "uses σ0", "expected: ", "actual: ", "2 findings"):
        assert words in str(report)


@pytest.mark.system
def test_the_correct_example_passes():
    assert rhosigma_check(EXAMPLES / "while_loop.py").exit_code == 0
    program = "let n = 0 in begin while zero?(n) do set n = 4; n end"
    assert run(str(EXAMPLES / "while_loop.py"), program).text == "4"
