from functools import partial
from pathlib import Path
from statistics import median

import pytest

from rhosigma import Variant, integer, rule, value_of
from rhosigma.input.loading import language
from rhosigma.judgments.outcome import run
from rhosigma.judgments.terms import size
from rhosigma.properties.mutants import analysis
from rhosigma.properties.mutants.analysis import analyse_mutants, wrong_variants
from rhosigma.properties.mutants.sameness import prove_same
from rhosigma.semantics.catalogue import IDS
from rhosigma.semantics.letrec import IsZero

INVENTED = Path(__file__).parents[1] / "search" / "invented.py"


def own_variants(lang):
    """The misconceptions, and the mutants of the rules that the language does not inherit from a built-in one."""
    parent = {"letmutable": "eref", "statements": "iref"}.get(lang.name) or getattr(lang.parent, "name", "")
    inherited = {rule.function for rule in language(parent).rules} if parent in IDS else ()
    return [v for v in wrong_variants(lang) if v.misconception or v.rules[0].function not in inherited]


def assert_replays(lang, finding):
    witness = finding.witness
    assert run(lang, witness.program) == witness.expected
    assert run(lang.with_variant(finding.variant), witness.program) == witness.actual
    assert witness.expected.differs(witness.actual) or "never ends" in witness.actual.message
    assert witness.size == size(lang.parse(witness.program))


@pytest.mark.sampled
@pytest.mark.parametrize("spec", IDS)
def test_every_wrong_rule_is_caught_by_a_small_program_or_proved_harmless(spec):
    lang = language(spec)
    findings = analyse_mutants(lang, own_variants(lang), jobs=1)
    caught = [finding for finding in findings if finding.status == "caught"]
    assert [finding.id for finding in findings if finding.status == "unknown"] == []
    assert all(finding.status == "caught" for finding in findings if finding.misconception)
    assert median(f.witness.size for f in caught) <= 12 and max(f.witness.size for f in caught) <= 25
    for finding in caught:
        assert_replays(lang, finding)
    if spec in ("curly", "records"):
        assert all(f.status == "equivalent" for f in findings if ".stale-" in f.id or ".twice-" in f.id)


def test_a_mutant_with_a_witness_is_never_proved_equivalent():
    iref = language("iref")
    variants = [variant for variant in wrong_variants(iref) if variant.name.startswith(("var.", "set.stale"))]
    for finding in analyse_mutants(iref, variants, jobs=1):
        proved = prove_same(iref, iref.with_variant(finding.variant)).status == "proved"
        assert proved == (finding.witness is None) == (finding.id == "var.stale-result-s0")


@pytest.mark.parametrize(
    ("name", "ids"),
    {
        "LOOPS": "while.stale-body-s0 while.stale-value-of-s1 swap.stale-write2-s2 vault.stale-secret-s0 "
        "total.stale-each-value-of-s0 total.reversed-items clamp.stale-value-s1 clamp.reversed",
        "STACKS": "push.stale-read-s1 push.swap-stack-item pop.stale-result-s1 pop.twice-stack",
        "UNTRACEABLE": "either.stale-second-s0 either.stale-result-s0 either.twice-first",
        "REGISTERS": "plus.stale-b-s0 load.stale-write-s0 then.swap-a-b then.twice-a",
    }.items(),
    ids=lambda text: text.split()[0],
)
def test_a_users_rules_have_mutants_that_show_as_two_numbers(name, ids):
    lang = language(f"{INVENTED}:{name}")
    known = {variant.name: variant for variant in wrong_variants(lang)}
    for finding in analyse_mutants(lang, [known[each] for each in ids.split()], jobs=1):
        assert_replays(lang, finding)
        assert type(finding.witness.expected.result) is type(finding.witness.actual.result) is int
        assert finding.witness.size <= 25


def test_a_failed_search_is_unknown_and_never_equivalent(monkeypatch):
    """No run that the search allows has so many cells."""

    @rule
    def is_zero(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return integer(v) == 0 or σ1.fresh().index > 100_000, σ1

    monkeypatch.setattr(analysis, "find_difference", partial(analysis.find_difference, budget_scale=0.03))
    (finding,) = analyse_mutants(language("eref"), [Variant("full", "a full store", (is_zero,))])
    assert (finding.status, finding.witness) == ("unknown", None)
    assert "programs agree" in finding.reason and "not proved" in finding.reason
