"""Asking about each of many programs. After an edit, only those that came to the edited rule are run again."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from random import Random
from typing import NamedTuple

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term
from rhosigma.properties.cache.ledgers import Ledger, ledger_of
from rhosigma.properties.search.effort import is_spent
from rhosigma.properties.search.generate.generation import Maker, usual_maker
from rhosigma.properties.search.grammar.literals import constants_in
from rhosigma.properties.search.infer.harness import outcome_of, watching
from rhosigma.properties.search.shrink.shrinking import shrink

_FEWEST = 10

Holds = Callable[[Term], bool | None]
Ran = Callable[[Term], tuple[bool, Iterable[str]]]
"""Of the program that has just been asked about: whether it gave a value, and every rule that the asking applied."""


@dataclass(frozen=True)
class Trial:
    """`programs` were judged, `values` of them gave a value, and they used `rules` but not `unused`."""

    programs: int
    values: int
    rules: tuple[str, ...]
    unused: tuple[str, ...]
    counterexample: Term | None = None

    @property
    def passed(self) -> bool:
        """Zero cases is never a pass."""
        return self.counterexample is None and self.programs > 0

    def __add__(self, other: "Trial") -> "Trial":
        """Two trials of one language, in neither of which a program failed."""
        unused = tuple(name for name in self.unused if name in other.unused)
        rules = tuple(dict.fromkeys((*self.rules, *other.rules)))
        return Trial(self.programs + other.programs, self.values + other.values, rules, unused)

    def __str__(self) -> str:
        total = len(self.rules) + len(self.unused)
        used = f"{len(self.rules)} of {total} rules (not {', '.join(self.unused)})"
        return f"{self.programs} programs, {self.values} gave a value, using " + (
            used if self.unused else f"all {total} rules"
        )


class CrossCheck(NamedTuple):
    """A trial of what is proved already. Its programs are cached, and serve again after an edit.

    `inputs` are all that it depends on but the language, and `claims` name what it asks of each program.
    If it is `of_every_rule`, its programs serve only if one that gives a value uses each edited rule.
    """

    inputs: object
    claims: tuple[str, ...] = ()
    of_every_rule: bool = False


class _Case(NamedTuple):
    """One that has been kept is text."""

    program: Term | str
    verdict: bool | None
    gave_value: bool = False
    rules: Sequence[str] = ()


def try_property(
    language: Language,
    holds: Holds,
    count: int = 100,
    *,
    make: Maker | None = None,
    random_seed: int = 0,
    ran: Ran | None = None,
    cross_check: CrossCheck | None = None,
) -> Trial:
    """Ask `holds` about `count` programs, which `make` writes from seeds. The rest is as for `try_programs`."""

    def programs() -> Iterable[Term]:
        random = Random(random_seed)
        return ((make or usual_maker(language))(random.getrandbits(48)) for _ in range(count))

    batch = cross_check and cross_check._replace(inputs=(cross_check.inputs, count, random_seed))
    return try_programs(language, holds, programs, ran, batch)


def try_programs(
    language: Language,
    holds: Holds,
    programs: Callable[[], Iterable[Term]],
    ran: Ran | None = None,
    cross_check: CrossCheck | None = None,
) -> Trial:
    """`holds` answers None for a program that says nothing, such as one that meets a limit; that one is not counted.

    The first program for which it answers False is shrunk. An exception that it raises goes to the caller.
    Unless it is a `cross_check`, tests are all the evidence, and the programs are always written anew.
    """
    observed = ran or _running(language)

    def judged(program: Term) -> _Case:
        if (verdict := holds(program)) is None:
            return _Case(program, None)
        gave_value, rules = observed(program)
        return _Case(program, verdict, gave_value, sorted(rules))

    ledger = cross_check and ledger_of(language, "trial", cross_check.inputs, constants_in(language.rules))
    first, cases = _again(language, ledger, cross_check, judged) if ledger and cross_check else (None, [])
    trial = _summed(language, cases)
    if not (first and trial.passed and _serves(trial, *first)):
        failing = [trial.counterexample] if trial.counterexample else []
        trial = _summed(language, cases := _until_a_failure(judged, chain(programs(), failing)))
        first = trial.programs, trial.values
    if ledger and cross_check and trial.passed:
        with suppress(LimitReached, TypeError, KeyError, AttributeError):  # some part of it has no syntax
            texts = [
                (x.program if isinstance(x.program, str) else language.show(x.program), *x[1:]) for x in cases
            ]
            ledger.write([first, cross_check.claims, texts])
    if not trial.counterexample:
        return trial
    smallest = shrink(language, trial.counterexample, lambda term: holds(term) is False)
    return Trial(trial.programs, trial.values, trial.rules, trial.unused, smallest)


def _running(language: Language) -> Ran:
    used: set[str] = set()
    table = watching(dict(language.functions), language.rules, used)

    def ran(program: Term) -> tuple[bool, Iterable[str]]:
        used.clear()
        return outcome_of(language, program, table).status == "value", used

    return ran


def _until_a_failure(judged: Callable[[Term], _Case], programs: Iterable[Term]) -> list[_Case]:
    cases: list[_Case] = []
    for program in programs:
        if len(cases) >= _FEWEST and is_spent():
            break
        cases.append(judged(program))
        if cases[-1].verdict is False:
            break
    return cases


def _again(
    language: Language, ledger: Ledger, cross_check: CrossCheck, judged: Callable[[Term], _Case]
) -> tuple[tuple[int, int] | None, list[_Case]]:
    """How many of the kept programs counted and gave a value when they were new, unless they will not do; and what
    they now come to.
    """
    if not (found := ledger.read()):
        return None, []
    (first, met, kept), edited = found
    asks_no_more = set(met).issuperset(cross_check.claims)
    cases = []
    for case in map(_Case._make, kept):
        if not (case.verdict and asks_no_more and edited.isdisjoint(case.rules)):
            try:
                program = language.parse(str(case.program))
            except (ProgramError, LimitReached):
                return None, []
            now = judged(program)
            case = now if now.verdict is False else now._replace(program=case.program)
        cases.append(case)
        if case.verdict is False:
            break
    worked = {name for case in cases if case.gave_value for name in case.rules}
    wanted = {
        rule.name for rule in language.rules if rule.name in edited and rule.judgment in language.may_ask
    }
    return None if cross_check.of_every_rule and not wanted <= worked else first, cases


def _serves(trial: Trial, programs: int, values: int) -> bool:
    """Programs were written for other rules, so after enough edits they may all end early in an error."""
    return 2 * trial.programs >= programs and 2 * trial.values >= values


def _summed(language: Language, cases: list[_Case]) -> Trial:
    counted = [case for case in cases if case.verdict is not None]
    used, names = {name for case in counted for name in case.rules}, [rule.name for rule in language.rules]
    failing = next((x.program for x in counted if not x.verdict and isinstance(x.program, Term)), None)
    rules, unused = tuple(n for n in names if n in used), tuple(n for n in names if n not in used)
    return Trial(len(counted), sum(case.gave_value for case in counted), rules, unused, failing)
