"""Stating a property. That does not import the search; checking it does."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term, is_term_type
from rhosigma.properties.predicates.asking import Condition, Predicate, conditions_in, unfit
from rhosigma.properties.theorems.theorem import Theorem
from rhosigma.properties.verdicts import Result

COUNT, SIZE, FUEL = 1500, 30, 1000


@dataclass(frozen=True)
class Domain:
    """The programs that a property or a strategy is about."""

    given: tuple[Condition, ...] = ()
    category: type[Term] | None = None
    examples: Sequence[str | Term] = ()
    count: int = COUNT
    size: int = SIZE
    fuel: int = FUEL
    seed: int = 0

    def fault(self) -> str:
        for one in self.given:
            if not isinstance(one, Judgment | str) and (
                fault := unfit(one, "given=, unless it is a judgment,")
            ):
                return fault
        if self.category is not None and not is_term_type(self.category):
            return f"category= takes a subclass of Term, not {self.category!r}"
        if not isinstance(self.examples, list | tuple) or not all(
            isinstance(x, str | Term) for x in self.examples
        ):
            return "examples= takes a list of programs"
        for name in ("count", "size", "fuel"):
            if type(number := getattr(self, name)) is not int or number < 1:
                return f"{name}= takes a whole number from 1 on, not {number!r}"
        return "" if type(self.seed) is int else f"seed= takes a whole number, not {self.seed!r}"


@dataclass(frozen=True, eq=False)
class Property(Theorem):
    """`holds(language, program)` is true of every program that meets the precondition `given`.

    `given` is a judgment that must accept the program, a predicate like `holds`, or a list of those.
    It is tried on `examples`, and then on `count` generated terms of `category`, of up to about `size` nodes.
    A `run` in a predicate gets `fuel`. If it meets a limit, the predicate ends there and the program decides nothing.
    """

    holds: Predicate
    _: KW_ONLY
    given: Condition | Sequence[Condition] | None = None
    category: type[Term] | None = None
    examples: Sequence[str | Term] = ()
    count: int = COUNT
    size: int = SIZE
    fuel: int = FUEL
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if fault := unfit(self.holds, "its predicate") or self.domain.fault():
            raise self.mistake(fault)

    @property
    def domain(self) -> Domain:
        given = conditions_in(self.given)
        return Domain(given, self.category, self.examples, self.count, self.size, self.fuel, self.seed)

    @property
    def hypotheses(self) -> tuple[str, ...]:
        return tuple(map(_in_words, conditions_in(self.given)))

    def carries_over(self, home: Language, extension: Language) -> bool:
        return not self.known_false

    def check(self, language: Language) -> Result:
        from rhosigma.properties.predicates.examination import Examination

        return Examination(self, language).result()


def _in_words(condition: Condition) -> str:
    if isinstance(condition, Judgment | str):
        return f"{condition} accepts the program"
    name = getattr(condition, "__name__", "")
    return f"the program meets {f'`{name}`' if name.isidentifier() else 'the precondition'}"
