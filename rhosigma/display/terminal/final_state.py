"""ρ and σ as a program leaves them, and their tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from types import GeneratorType
from typing import Any

from rhosigma.display.locations import FOR_PEOPLE, FOR_PROGRAMS, Spelling
from rhosigma.display.terminal.console import paint, table
from rhosigma.display.terminal.contents import own_bindings, show_cell
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.heap import reachable
from rhosigma.judgments.judgment import Derivation, RuleFunction, is_premise
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.source import Span
from rhosigma.judgments.store import Store, cells
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Loc

_MOST_ROWS = 200
_LONGEST_RUN = 8  # of equal cells that still get a row each


@dataclass(frozen=True)
class Cell:
    """`count` neighbouring locations from `location` that hold one value."""

    location: int
    count: int
    value: str
    reachable: bool
    in_scope: bool

    @property
    def place(self) -> str:
        return FOR_PEOPLE.cells(self.location, self.count)


@dataclass(frozen=True)
class FinalState:
    """`env` is the scope of the program's innermost body, and `store` is the last one, even after an error."""

    language: Language
    outcome: Outcome
    env: Env
    store: Store

    @property
    def ran(self) -> bool:
        return self.outcome != Outcome("error", "syntax")

    def names(self, spelling: Spelling = FOR_PEOPLE) -> list[tuple[str, str]]:
        """ρ. Of a top level that is kept apart, at negative locations, only what was assigned."""
        hidden = self._untouched()
        own = dict(own_bindings(self.language, self.env))
        shown = [
            (name in own, denoted.index if isinstance(denoted, Loc) else -1, name, denoted)
            for name, denoted in bindings(self.env)
            if name in own or not (isinstance(denoted, Loc) and denoted.index in hidden)
        ]
        return [(name, show_cell(self.language, denoted, spelling)) for *_, name, denoted in sorted(shown)]

    def cells(self, spelling: Spelling = FOR_PEOPLE) -> Iterator[Cell]:
        """σ. A cell is `reachable` from the value or the top level, and `in_scope` if ρ reaches it too."""
        roots = [self.outcome.result, self.language.env]
        live, scoped = set(reachable(roots, self.store)), set(reachable([*roots, self.env], self.store))
        hidden = self._untouched()
        shown = ((index, value) for index, value in cells(self.store) if index not in hidden)
        for (_, *marks), group in groupby(
            shown, lambda cell: (id(cell[1]), cell[0] in live, cell[0] in scoped)
        ):
            alike = list(group)
            count = len(alike) if len(alike) > _LONGEST_RUN and alike[0][0] >= 0 else 1
            for index, value in alike[::count]:
                yield Cell(index, count, show_cell(self.language, value, spelling), *marks)

    def _untouched(self) -> set[int]:
        pairs = zip(cells(self.language.store), cells(self.store), strict=False)
        return {index for (index, before), (_, after) in pairs if index < 0 and before is after}

    def to_json(self) -> dict[str, Any]:
        return {
            "env": dict(self.names(FOR_PROGRAMS)),
            "store": [vars(cell) for cell in self.cells(FOR_PROGRAMS)],
        }

    def __str__(self) -> str:
        names, found = self.names(), list(islice(self.cells(), _MOST_ROWS + 1))
        rows = [_row(cell) for cell in found[:_MOST_ROWS]]
        if len(found) > _MOST_ROWS:
            rows.append((f"{FOR_PEOPLE.one(found[-1].location)} …", "(not shown; --json lists them all)", ""))
        ρ = table(names, ["ρ: name", "denotes"]) if names else "ρ is empty"
        headers = ["σ: location", "holds", ""][: 3 if any(row[2] for row in rows) else 2]
        σ = table([row[: len(headers)] for row in rows], headers) if rows else "σ is empty"
        return f"{ρ}\n\n{σ}"


def _row(cell: Cell) -> tuple[str, str, str]:
    if cell.reachable:
        return cell.place, cell.value, ""
    return cell.place, cell.value, paint("unreachable once ρ ends" if cell.in_scope else "unreachable", "dim")


def run_to_final_state(language: Language, program: str, limits: Limits = Limits()) -> FinalState:
    watcher = _Watcher(language.env, language.store)
    outcome = run(language, program, limits, {key: watcher.watch(f) for key, f in language.functions.items()})
    return FinalState(language, outcome, watcher.ρ, outcome.store or watcher.σ)


class _Watcher:
    """Follows the program's tail premises for as long as each lies inside the one before, as a `let` body does."""

    def __init__(self, ρ: Env, σ: Store) -> None:
        self.ρ, self.σ = ρ, σ
        self.span: Span | None = None
        self.in_tail = True

    def watch(self, function: RuleFunction) -> RuleFunction:
        def watched(subject: Any, context: Any, σ: Store) -> Any:
            followed, self.in_tail, self.σ = self.in_tail and self._enter(subject, context), False, σ
            result = function(subject, context, σ)
            if type(result) is GeneratorType:
                return self._conclude_later(result, followed)
            return self._conclude(result, followed)

        return watched

    def _enter(self, subject: Any, context: Any) -> bool:
        if isinstance(subject, Term) and isinstance(context, Env):
            inner, outer = subject.span, self.span
            if inner and outer and not outer.start <= inner.start <= inner.end <= outer.end:
                return False
            self.ρ, self.span = context, inner or outer
        return True

    def _conclude_later(self, rule: Derivation, followed: bool) -> Derivation:
        return self._conclude((yield from rule), followed)  # type: ignore[no-any-return]

    def _conclude(self, conclusion: Any, followed: bool) -> Any:
        self.in_tail = followed and is_premise(conclusion)
        if type(conclusion) is tuple and conclusion and isinstance(conclusion[-1], Store):
            self.σ = conclusion[-1]
        return conclusion
