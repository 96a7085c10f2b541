import subprocess
import sys
from pathlib import Path

import pytest

import rhosigma

REFERENCE = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", rhosigma.__all__)
def test_every_public_name_exists_and_is_in_the_manual(name):
    assert not isinstance(getattr(rhosigma, name), type(rhosigma))
    assert f"`{name}`" in REFERENCE or f"`{name}(" in REFERENCE


def test_importing_every_public_name_for_a_language_file_loads_no_checker():
    script = (
        "from rhosigma import Equation, Agreement, run; import sys; run('eref', '1');"
        "print({'z3', 'hypothesis'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
