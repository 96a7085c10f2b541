"""The same claims on whole programs. These trust neither tracing nor Z3."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce
from operator import add

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, seq
from rhosigma.judgments.numerals import show_number
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, extent
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import Untraceable
from rhosigma.judgments.tracing.replay import replayed
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.judgments.values import Loc
from rhosigma.properties.claims.crash_results import RULE_BUG, crash_result, makes_crash
from rhosigma.properties.claims.rule_results import CLAIMS, THREADING, Claim, claimed
from rhosigma.properties.claims.store_results import CHECKED, Run, breach_in, claimed_invariants, refutation
from rhosigma.properties.proof.crashes import crash_proofs, takes_on_trust
from rhosigma.properties.proof.invariants import Invariant
from rhosigma.properties.proof.store_laws import LAWS
from rhosigma.properties.search.enumerate.binding import binding_probes
from rhosigma.properties.search.generate.trials import CrossCheck, Trial, try_programs, try_property
from rhosigma.properties.search.infer.harness import CRASH, LIMITS, outcome_of, watching
from rhosigma.properties.search.infer.profile import guide_to, profile_of
from rhosigma.properties.search.replaying import replay, stateful_rules
from rhosigma.properties.search.witnesses import find_witness
from rhosigma.properties.verdicts import NO_PROGRAM, Result
from rhosigma.properties.waivers import is_waived

PROGRAMS = 150
ON_PROGRAMS = "-on-programs"


@dataclass(frozen=True)
class _Test:
    """`holds` is given a program and its run; `refute` completes a result from a program that fails."""

    name: str
    statement: str
    holds: Callable[[Term, Run], bool | None]
    refute: Callable[[Result, Term], Result]


def program_results(
    language: Language, count: int = PROGRAMS, but: Collection[str] = (), *, are_proved: bool = False
) -> list[Result]:
    """A verdict for each test `but` those named; or, where a program meets a bug in a rule, just that.

    Programs are run by each judgment that stands by itself, and a test's verdict is the worst of those.
    If the claims that it tests `are_proved`, and no rule can crash, the programs of an earlier check may serve.
    """
    main, *others = language.entries
    proofs = [] if is_waived(language, RULE_BUG) else list(crash_proofs(language))
    keeps = (
        are_proved and {proof.status for _, proof in proofs} == {"proved"} and not takes_on_trust(language)
    )
    crashing, tried = _tried(main, count, but, keeps)
    crashing += _crashing_probes(language, keeps)
    crashes = [] if is_waived(language, RULE_BUG) else [crash_result(language, crashing, proofs)]
    if any(one.verdict == "refuted" for one in crashes) or crashing:
        return crashes
    trials = [(main, test, trial()) for test, trial in tried]
    for entry in others:
        trials += [(entry, test, trial()) for test, trial in _tried(entry, count // 3, but, keeps)[1]]
    results = []
    for name in dict.fromkeys(test.name for _, test, _ in trials):
        own = [one for one in trials if one[1].name == name]
        failed = next((one for one in own if one[2].counterexample is not None), None)
        results.append(_result(*(failed or (main, own[0][1], reduce(add, (one[2] for one in own))))))
    return [*crashes, *results]


def _crashing_probes(language: Language, keeps: bool) -> list[Term]:
    used: set[str] = set()
    table = watching(dict(language.functions), language.rules, used)
    crashing: list[Term] = []

    def holds(program: Term) -> bool | None:
        used.clear()
        if outcome_of(language, program, table) != CRASH:
            return True
        crashing.extend([program] if makes_crash(language, program) else [])
        return None

    def probes() -> Iterable[Term]:
        return binding_probes(profile_of(guide_to(language)))

    try_programs(language, holds, probes, lambda _: (True, used), CrossCheck("probes") if keeps else None)
    return crashing


def _tried(
    language: Language, count: int, but: Collection[str], keeps: bool
) -> tuple[list[Term], list[tuple[_Test, Callable[[], Trial]]]]:
    """The programs that met a bug in a rule; and each test, with how to get its trial."""
    tests = [
        _against(
            language, claim.name + ON_PROGRAMS, claim.statement, partial(_read, claim), claim is THREADING
        )
        for claim in CLAIMS
        if any(claim in claimed(language, rule) for rule in language.rules)
    ]
    about_the_store = claimed_invariants(language) or not any(is_waived(language, law.name) for law in LAWS)
    if about_the_store and any(judgment.takes_store for judgment in language.judgments):
        tests.append(_store_test(language, [one for one in CHECKED if one.name + ON_PROGRAMS not in but]))
    agreement = "each rule's symbolic reading gives what running the rule gives"
    tests.append(_against(language, "symbolic-reading-agrees", agreement, _from_trace, stores_too=True))
    tests = [test for test in tests if test.name not in but and not is_waived(language, test.name)]
    crashing: list[Term] = []

    def attempt(chosen: list[_Test]) -> Trial:
        last: list[Run] = []

        def holds(program: Term) -> bool | None:
            try:
                last[:] = [own := Run.of(language, program)]
            except RuleBug:
                crashing.extend([program] if makes_crash(language, program) else [])
                return None
            answers = (
                [None] if own.outcome.status == "limit" else [test.holds(program, own) for test in chosen]
            )
            return False if False in answers else None if None in answers else True

        def ran(_: Term) -> tuple[bool, set[str]]:
            return last[0].outcome.status == "value", last[0].rules

        claims = tuple(test.statement for test in chosen)
        cross_check = (
            CrossCheck("programs", claims, of_every_rule=True) if keeps and chosen is tests else None
        )
        return try_property(language, holds, count, ran=ran, cross_check=cross_check)

    together = attempt(tests)

    def trial_of(test: _Test) -> Trial:
        return together if together.passed else attempt([test])

    return crashing, [(test, partial(trial_of, test)) for test in tests]


def _result(language: Language, test: _Test, trial: Trial) -> Result:
    result = Result(language.name, test.name, None, "tested", str(trial), test.statement)
    if trial.counterexample is not None:
        return test.refute(
            replace(result, verdict="refuted", detail="a program shows otherwise"), trial.counterexample
        )
    return result if trial.passed else replace(result, verdict="unknown", detail="no generated program ended")


def _read(claim: Claim, language: Language, rule: Rule) -> Rule:
    return claim.reading(language, rule) if claim in claimed(language, rule) else rule


def _from_trace(language: Language, rule: Rule) -> Rule:
    try:
        return replayed(rule, trace(rule))
    except Untraceable:
        return rule


def _against(
    language: Language,
    name: str,
    statement: str,
    reading: Callable[[Language, Rule], Rule],
    stores_too: bool,
) -> _Test:
    reference = language.with_rules(*(reading(language, rule) for rule in language.rules))

    def printed(outcome: Outcome) -> list[str]:
        held = cells(outcome.store) if stores_too and outcome.store else ()
        return [type(value).__name__ if isinstance(value, Node | None) else _text(value) for _, value in held]

    def holds(program: Term, own: Run) -> bool | None:
        try:
            expected = run(reference, program, LIMITS)
        except RuleBug:
            return None
        return (
            None
            if expected.status == "limit"
            else expected == own.outcome and printed(expected) == printed(own.outcome)
        )

    def refute(result: Result, program: Term) -> Result:
        if kept := stateful_rules(language, program):
            detail = f"rule {kept[0].name} may keep state of its own, so two runs cannot be compared"
            return replace(result, verdict="unknown", detail=detail)
        witness = find_witness(reference, language, hints=[program], budget_scale=0.2)
        if witness := witness or replay(reference, language, program):
            return replace(result, witness=witness)
        detail = f"{language.show(program)} leaves another store, but {NO_PROGRAM} in its outcome"
        return replace(result, verdict="unknown", detail=detail)

    return _Test(name, statement, holds, refute)


def _store_test(language: Language, invariants: list[type[Invariant]]) -> _Test:
    laws = not any(is_waived(language, law.name) for law in LAWS)

    def holds(program: Term, own: Run) -> bool:
        lawful = own.outcome.store is None or not laws or _is_lawful(own.outcome.store)
        return lawful and not breach_in(language, invariants, own)

    def refute(result: Result, program: Term) -> Result:
        found = (refutation(language, invariant, result, [program]) for invariant in invariants)
        return next(
            filter(None, found), replace(result, verdict="unknown", detail="the store broke its laws")
        )

    statement = "the store keeps its laws and only grows, and no location dangles"
    if not laws or len(claimed_invariants(language)) < len(CHECKED):
        statement = "the store keeps those of its laws and invariants that are not waived"
    elif len(invariants) < len(CHECKED):
        statement = "the store keeps those of its laws and invariants that are not refuted"
    return _Test("store" + ON_PROGRAMS, statement, holds, refute)


def _is_lawful(σ: Store) -> bool:
    """The laws, of a store that a program left and that rows of new cells then extend."""
    before = list(cells(σ))
    filled, σ = σ.allocate_fill(2, "fill")
    row, σ = σ.allocate_each(seq("ab"))
    added = [σ.read(l) for l in (filled, filled.plus(1), *row)]
    kept = all(σ.read(Loc(index)) is value for index, value in before)
    ends = Loc(extent(σ)[0]), Loc(extent(σ)[-1])
    laws = [fact for law in LAWS for fact in law.holds(σ, *ends, "new", lambda a, b: a is b)]
    return kept and added == ["fill", "fill", "a", "b"] and all(laws)


def _text(value: object) -> str:
    return show_number(value) if type(value) is int or type(value) is Fraction else repr(value)
