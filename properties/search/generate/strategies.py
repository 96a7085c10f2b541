"""Generated programs under Hypothesis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hypothesis import given, seed
from hypothesis import strategies as st

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import run
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.generate.distribution import Favour
from rhosigma.properties.search.generate.generation import Generator
from rhosigma.properties.search.generate.isolation import own_home, quiet_settings, seeds
from rhosigma.properties.search.infer.harness import LIMITS, watching
from rhosigma.properties.search.shrink.shrinking import shrink


def programs(
    language: Language, *, size: int = 30, favour: Favour = (), wide: bool = False, faults: float = 0.1
) -> st.SearchStrategy[Term]:
    """Well-scoped programs of up to about `size` nodes, most of which reach a value.

    `favour` lists rules or forms to use more often, `wide` adds awkward literals, and a share `faults` of the
    programs has an ill-sorted subterm.
    """
    generator = Generator(language, favour=favour, wide=wide, faults=faults)
    return seeds().map(lambda n: generator.program(n, size - n % max(1, size - 3)))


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
    strategy: st.SearchStrategy[Term] | None = None,
    random_seed: int = 0,
) -> Trial:
    """Ask `holds` about `count` programs, drawn from `strategy` or else from `programs(language)`.

    It answers None for a program that says nothing, such as one that meets a limit; that one is not counted.
    The first program for which it answers False is shrunk. An exception that it raises goes to the caller.
    """
    used: set[str] = set()
    table = watching(dict(language.functions), language.rules, used)
    gave_value: list[bool] = []
    failures: list[Term] = []
    raised: list[Exception] = []

    @seed(random_seed)
    @quiet_settings(count)
    @given(programs(language) if strategy is None else strategy)
    def ask(program: Any) -> None:
        # Nothing is raised to Hypothesis, which would run the program again and call a change flaky.
        try:
            verdict = None if failures or raised else holds(program)
        except Exception as error:
            raised.append(error)
            return
        if verdict is not None:
            failures.extend([] if verdict else [program])
            try:
                gave_value.append(run(language, program, LIMITS, table).status == "value")
            except RuleBug:
                gave_value.append(False)

    if count > 0:
        with own_home():
            ask()
    if raised:
        raise raised[0]
    smallest = shrink(language, failures[0], lambda term: holds(term) is False) if failures else None
    names = [rule.name for rule in language.rules]
    rules, unused = tuple(n for n in names if n in used), tuple(n for n in names if n not in used)
    return Trial(len(gave_value), sum(gave_value), rules, unused, smallest)
