"""Audits of interpreters that are rhosigma's own rules, with mistakes swapped in."""

import pytest

from rhosigma.api.audit import classics
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.properties.audit.examination import Examination
from rhosigma.properties.coverage.catching import settled
from rhosigma.properties.mutants.catalogue import mutants_of
from rhosigma.semantics.catalogue import builtin


class Inside:
    slow, width = False, 1

    def __init__(self, language, change=lambda outcome: outcome):
        self.language, self.change = language, change

    def forget(self):
        pass

    def ask(self, programs):
        outcomes = (run(self.language, program, Limits(steps=20_000)) for program in programs)
        return [
            self.change(Outcome(outcome.status, outcome.text, output=outcome.output)) for outcome in outcomes
        ]


def mistakes(language):
    return {variant.name: variant for variant in (*language.variants, *mutants_of(language))}


def audited(name, *planted, strict=False, **options):
    language = builtin(name)
    known = mistakes(language)
    wrong = language.with_rules(*(rule for one in planted for rule in known[one].rules))
    suite = [language.parse(found.witness.program) for found in settled(language, 1) if found.witness]
    examination = Examination(language, Inside(wrong, **options), strict)
    return examination.greet() or examination.conduct(
        suite, classics(language), list(known.values()), 60, lambda done, total: None
    )


def names(variants):
    return {variant.name for variant in variants}


@pytest.mark.system
@pytest.mark.parametrize("name", ["eref", "bcfae", "aaqz6"])
def test_a_right_interpreter_passes(name):
    findings = audited(name, strict=True)
    assert findings.ok and findings.programs > 60
    assert findings.witnesses == findings.diagnosis == ()


@pytest.mark.system
@pytest.mark.parametrize(
    ("name", "mistake"),
    [
        ("eref", "diff.stale-right-s0"),
        ("eref", "setref.stale-write-s1"),
        ("eref", "newref.location-before-operand"),
        ("eref", "flat-environment"),
        ("bcfae", "dynamic-scope"),
        ("bcfae", "sub.swap-left-right"),
        ("aaqz6", "if-runs-both-branches"),
    ],
)
def test_a_known_mistake_is_named_and_its_witness_replays(name, mistake):
    findings = audited(name, mistake)
    assert not findings.ok and mistake in names(findings.diagnosis) and len(findings.diagnosis) <= 3
    (witness,) = findings.witnesses
    language = builtin(name)
    assert witness.size <= 25
    assert run(language, witness.program) == witness.expected != witness.actual
    assert run(language.with_variant(mistakes(language)[mistake]), witness.program) == witness.actual


@pytest.mark.system
def test_two_mistakes_are_named_together_with_a_witness_for_each():
    planted = {"add.stale-right-s0", "sub.swap-left-right"}
    findings = audited("bcfae", *planted)
    assert findings.diagnosis == () and planted in map(names, findings.pairs)
    assert sorted("{+" in witness.program for witness in findings.witnesses) == [False, True]


def test_no_known_mistake_is_blamed_for_an_unknown_one():
    findings = audited("eref", change=lambda got: Outcome("value", "0") if got.text == "23" else got)
    assert findings.witnesses[0].expected.text == "23"
    assert findings.diagnosis == findings.pairs == ()


def test_the_kind_of_an_error_counts_only_when_strict():
    assert audited("eref", "diff.early-check-left").ok
    assert "diff.early-check-left" in names(audited("eref", "diff.early-check-left", strict=True).diagnosis)


def test_a_limit_is_never_agreement():
    findings = audited("eref", change=lambda got: got if got.text == "1" else Outcome("limit", "steps"))
    assert not findings.ok and findings.undecided and not findings.differences


@pytest.mark.system
def test_a_known_mistake_beside_an_unknown_one_is_named_as_a_part():
    findings = audited(
        "eref", "dynamic-scope", change=lambda got: Outcome("value", "0") if got.text == "23" else got
    )
    assert findings.diagnosis == () and names(findings.partial) == {"dynamic-scope"}
    assert len({witness.expected.text == "23" for witness in findings.witnesses}) == 2
