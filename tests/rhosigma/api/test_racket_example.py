import shutil
import subprocess
from pathlib import Path

import pytest

from rhosigma import audit

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def racket(tmp_path_factory):
    example = Path(__file__).parents[3] / "examples" / "audit" / "bcfae.rkt"
    copy = shutil.copy(example, tmp_path_factory.mktemp("racket"))
    subprocess.run(["raco", "make", copy], check=True)
    return ["racket", copy]


def test_the_right_interpreter_passes(racket):
    findings = audit("bcfae", racket, strict_errors=True)
    assert findings.ok and findings.programs > 3000


def test_it_passes_by_file_too(racket):
    assert audit("bcfae", [*racket, "{}"], strict_errors=True, programs=10, timeout=60).ok


@pytest.mark.parametrize(
    ("planted", "named"),
    [
        ("stale-store", "add.stale-right-s0"),
        ("right-to-left", "sub.swap-left-right"),
        ("early-address", "newbox.location-before-operand"),
        ("dynamic-scope", "dynamic-scope"),
    ],
)
def test_a_planted_mistake_is_named(racket, planted, named):
    findings = audit("bcfae", [*racket, "--mistake", planted], programs=300)
    assert [variant.name for variant in findings.diagnosis] == [named]


@pytest.mark.parametrize(("planted", "form"), [("old-value", "{setbox {newbox "), ("wraparound", "{+ ")])
def test_a_mistake_in_no_catalogue_is_shrunk_and_blamed_on_none(racket, planted, form):
    findings = audit("bcfae", [*racket, "--mistake", planted], programs=300)
    (witness,) = findings.witnesses
    assert witness.program.startswith(form) and witness.size <= 4
    assert findings.diagnosis == ()
