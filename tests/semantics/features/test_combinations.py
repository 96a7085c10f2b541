"""Features in combination."""

from random import Random

import pytest

import rhosigma
from rhosigma import InputError, run
from rhosigma.input.loading import fitting
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run as run_term
from rhosigma.languages import features
from rhosigma.properties.claims.rule_results import claims_on
from rhosigma.properties.proof.crashes import crash_proofs
from rhosigma.properties.search.generate.generation import generate
from rhosigma.semantics.catalogue import FEATURES, IDS, SHOWCASES, builtin_feature

FUEL = Limits(steps=2000)
FITS = {name: [one for one in FEATURES if name in fitting(builtin_feature(one))] for name in IDS}
HOSTS = [name for name in IDS if FITS[name]]


def with_all(name):
    return rhosigma.language("+".join([name, *FITS[name]]))


@pytest.mark.sampled
@pytest.mark.parametrize("name", HOSTS)
def test_generated_programs_run_in_a_random_combination_and_its_variants(name):
    random = Random(name)
    chosen = random.sample(FITS[name], random.randint(1, min(4, len(FITS[name]))))
    language = rhosigma.language("+".join([name, *chosen]))
    programs = list(generate(language, 40, size=16, faults=0.2))
    outcomes = [run_term(language, language.show(program), FUEL) for program in programs]
    assert outcomes == [run_term(language, program, FUEL) for program in programs]
    assert sum(outcome.status == "value" for outcome in outcomes) > 15
    for variant in language.variants:
        varied = language.with_variant(variant)
        assert "value" in {run_term(varied, program, FUEL).status for program in programs}


@pytest.mark.sampled
@pytest.mark.parametrize("name", HOSTS)
def test_a_feature_leaves_the_programs_of_its_base_as_they_were(name):
    base = rhosigma.language(name)
    texts = [base.show(program) for program in generate(base, 40, size=16, faults=0.2)]
    expected = [run_term(base, text, FUEL) for text in texts]
    for larger in (*(builtin_feature(one)(base) for one in FITS[name]), with_all(name)):
        for text, outcome in zip(texts, expected, strict=True):
            assert not run_term(larger, text, FUEL).differs(outcome), (larger, text)


@pytest.mark.system
def test_every_rule_of_every_feature_is_proved_on_each_language_that_it_fits():
    seen, unproved = (
        {one.function for name in ("arrays", "curly-mut", "bcfae") for one in rhosigma.language(name).rules},
        [],
    )
    for language in (*map(with_all, HOSTS), rhosigma.language("call-by-reference+arrays")):
        fresh = [one for one in language.rules if one.function not in seen]
        seen |= {one.function for one in fresh}
        proofs = [(one, claim.prove(language, one)) for one in fresh for claim in claims_on(one)]
        proofs += crash_proofs(language, fresh) if fresh else []
        unproved += [
            (language.name, one.name, proof.reason) for one, proof in proofs if proof.status != "proved"
        ]
    assert not unproved


def test_the_order_and_the_spelling_of_features_do_not_matter():
    assert rhosigma.language("iref+Lists+multi+lists") is rhosigma.language("iref+multi+lists")
    assert rhosigma.language("arrays+arrays") is rhosigma.language("arrays")
    assert rhosigma.language("statements+multi+arithmetic") is rhosigma.language("statements")


def test_a_feature_that_comes_late_still_meets_the_others():
    program = "let a = newarray(1, 0) in begin (proc (p, q) set q = 3 0 arrayref(a, 0)); arrayref(a, 0) end"
    base = rhosigma.language("call-by-reference")
    for language in (features.multi(features.arrays(base)), features.arrays(features.multi(base))):
        assert run(language, program).text == "3"


def test_plain_check_has_each_feature_once():
    assert sorted(name for spec in SHOWCASES for name in spec.split("+")[1:]) == sorted(FEATURES)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("eref+refs", "refs does not fit eref: it needs variables that name locations.*It fits iref"),
        ("bcfae+print", "not as S-expressions"),
        ("imp+lists", "this language has none"),
        ("bcfae+boxes", "boxes or references of its own"),
        ("curly+rec", "records of its own"),
        ("iref+seqn", "It fits bcfae"),
        ("iref+mutli", "did you mean 'multi'"),
        ("iref+", "unknown feature ''"),
        ("iref+eref", "eref is a language"),
        ("multi", "as in eref\\+multi"),
    ],
)
def test_what_does_not_fit_says_why(spec, message):
    with pytest.raises(InputError, match=message):
        rhosigma.language(spec)
