"""Generated programs under Hypothesis."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term
from rhosigma.properties.cache.entries import recalled
from rhosigma.properties.search.effort import is_spent
from rhosigma.properties.search.generate.distribution import Favour
from rhosigma.properties.search.generate.generation import Generator
from rhosigma.properties.search.infer.harness import outcome_of, watching
from rhosigma.properties.search.infer.profile import guide_to
from rhosigma.properties.search.shrink.shrinking import shrink

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_FEWEST = 10
Maker = Callable[[int], Term]
"""Gives the program for a seed."""


def programs(
    language: Language, *, size: int = 30, favour: Favour = (), wide: bool = False, faults: float = 0.1
) -> "SearchStrategy[Term]":
    """Well-scoped programs of up to about `size` nodes, most of which reach a value.

    `favour` lists rules or forms to use more often, `wide` adds awkward literals, and a share `faults` of the
    programs has an ill-sorted subterm.
    """
    from rhosigma.properties.search.generate.isolation import seeds

    return seeds().map(maker(language, size=size, favour=favour, wide=wide, faults=faults))


def maker(
    language: Language, *, size: int = 30, favour: Favour = (), wide: bool = False, faults: float = 0.1
) -> Maker:
    generator = Generator(language, favour=favour, wide=wide, faults=faults)
    return lambda n: generator.program(n, size - n % max(1, size - 3))


@cache
def drawn_seeds(count: int, random_seed: int) -> Sequence[int]:
    """Importing Hypothesis and drawing them costs as much as the programs, so it is done once."""

    def drawn() -> Sequence[int]:
        from rhosigma.properties.search.generate.isolation import draw_seeds

        return draw_seeds(count, random_seed)

    return recalled(drawn, "seeds", count, random_seed)


@lru_cache(maxsize=16)
def _usual(language: Language) -> Maker:
    return cache(maker(language))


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


def try_property(
    language: Language,
    holds: Callable[[Term], bool | None],
    count: int = 100,
    *,
    make: Maker | None = None,
    random_seed: int = 0,
    ran: Callable[[Term], tuple[Outcome, Iterable[str]]] | None = None,
) -> Trial:
    """Ask `holds` about `count` programs, which `make` writes from Hypothesis's seeds.

    It answers None for a program that says nothing, such as one that meets a limit; that one is not counted.
    The first program for which it answers False is shrunk. An exception that it raises goes to the caller.
    If it runs the program anyway, `ran` gives that outcome and the rules that were used.
    """
    used: set[str] = set()
    table = watching(dict(language.functions), language.rules, used)
    gave_value: list[bool] = []
    failures: list[Term] = []
    make = make or _usual(guide_to(language))
    for tried, program in enumerate(map(make, drawn_seeds(count, random_seed) if count > 0 else ())):
        if tried >= _FEWEST and is_spent():
            break
        if (verdict := holds(program)) is not None:
            outcome, more = ran(program) if ran else (outcome_of(language, program, table), ())
            gave_value.append(outcome.status == "value")
            used.update(more)
        if verdict is False:
            failures.append(program)
            break
    smallest = shrink(language, failures[0], lambda term: holds(term) is False) if failures else None
    names = [rule.name for rule in language.rules]
    rules, unused = tuple(n for n in names if n in used), tuple(n for n in names if n not in used)
    return Trial(len(gave_value), sum(gave_value), rules, unused, smallest)
