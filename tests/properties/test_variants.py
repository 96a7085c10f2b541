"""A sample of what `benchmarks/variants.py` runs in full."""

import json

import pytest

from benchmarks.variants import checked, chosen, sweep
from rhosigma import language
from rhosigma.input.loading import find_variant


@pytest.mark.system
@pytest.mark.parametrize(
    ("name", "variant"),
    [
        ("mutable-pairs", "newpair.swap-left-right"),
        ("eref", "let.stale-body-s0"),
        ("curly", "let.env-initial"),  # a `let` that hides the names of those around it
    ],
)
def test_checking_a_variant_ends_in_a_report(name, variant):
    row = checked(language(name), find_variant(language(name), variant))
    assert row.get("status") == 1 and row["verdicts"]["refuted"], row


def test_a_sweep_resumes(tmp_path):
    first, second = pairs = chosen(["curly"], 2, seed=1)
    old = {"language": "curly", "variant": first[1].name, "status": 0, "seconds": 0}
    (path := tmp_path / "rows").write_text(json.dumps(old) + '\n{"language": "cu', "utf-8")
    rows = list(sweep(path, pairs))
    assert rows[0] == old and (rows[1]["variant"], "verdicts" in rows[1]) == (second[1].name, True)
    assert list(sweep(path, pairs)) == rows
