import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from rhosigma import audit, language
from rhosigma.input.interpreters.protocols import by_command

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def racket(tmp_path_factory):
    example = Path(__file__).parents[3] / "examples" / "audit" / "bcfae.rkt"
    copy = shutil.copy(example, tmp_path_factory.mktemp("racket"))
    subprocess.run(["raco", "make", copy], check=True)
    return ["racket", copy]


def test_the_right_interpreter_passes_by_line_and_by_file(racket):
    findings = audit("bcfae", racket, strict_errors=True, programs=500)
    assert findings.ok and findings.programs > 500
    with closing(by_command([*racket, "{}"], language("bcfae"), 60, 1)) as by_file:
        assert by_file.ask(["{with {b {newbox 1}} b}"])[0].text == "(boxV 1)"


def test_each_planted_mistake_is_named(racket):
    planted = ["--mistake", "stale-store", "--mistake", "right-to-left", "--mistake", "early-address"]
    findings = audit("bcfae", [*racket, *planted], programs=100)
    assert sorted(variant.name for variant in findings.partial) == [
        "add.stale-right-s0",
        "newbox.location-before-operand",
        "sub.swap-left-right",
    ]


@pytest.mark.parametrize(("planted", "form"), [("old-value", "{setbox {newbox "), ("wraparound", "{+ ")])
def test_a_mistake_in_no_catalogue_is_shrunk_and_blamed_on_none(racket, planted, form):
    findings = audit("bcfae", [*racket, "--mistake", planted], programs=300)
    (witness,) = findings.witnesses
    assert witness.program.startswith(form) and witness.size <= 4
    assert findings.diagnosis == ()
