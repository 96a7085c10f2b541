import subprocess
import sys

import pytest

from rhosigma.api.theorems import assert_theorem, old_record_unused
from rhosigma.judgments.errors import DefinitionError


def test_a_theorem_that_holds_gives_its_result():
    assert assert_theorem("curly", "get-after-set").verdict == "proved"


def test_a_failure_shows_the_claim_the_program_and_the_rule():
    with pytest.raises(AssertionError) as failure:
        assert_theorem("curly-mut", "get-after-set!", variant="imperative-update-copies")
    first, *rest = str(failure.value).splitlines()
    assert first == "get-after-set! is refuted in curly-mut/imperative-update-copies"
    assert [line.split()[0] for line in rest] == [
        "claim",
        "given",
        "why",
        "program",
        "expected",
        "actual",
        "rule",
    ]


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(DefinitionError, match="did you mean 'get-after-set'"):
        assert_theorem("curly", "get-after-sett")


def test_the_condition_takes_program_text():
    assert not old_record_unused("{let {[r {record {x 1}}]} {begin {set r x 2} {get r x}}}")


def test_stating_a_theorem_loads_neither_z3_nor_hypothesis():
    script = """
import sys
from rhosigma import Equation, language, run
mine = language("eref").extend("mine", theorems=[Equation("zero", "Less nothing.", "-(N, 0)", "N")])
print(run(mine, "-(3, 0)"), {"z3", "hypothesis"} & set(sys.modules))
"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "3 set()\n"
    )
