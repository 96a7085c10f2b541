"""ρ and σ as a program leaves them, and their tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from types import GeneratorType
from typing import Any

from rhosigma.display.locations import FOR_PEOPLE, FOR_PROGRAMS, Spelling
from rhosigma.display.steps import scope_in, term_of
from rhosigma.display.terminal.console import paint, table
from rhosigma.display.terminal.contents import own_bindings, show_cell
from rhosigma.display.typeset.page.judgments import letter_of
from rhosigma.judgments.environment import EMPTY_ENV, Env, bindings
from rhosigma.judgments.errors import EXITS
from rhosigma.judgments.heap import reachable
from rhosigma.judgments.judgment import Derivation, Judgment, RuleFunction, is_premise
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.source import Span
from rhosigma.judgments.store import Store, cells, extent, variables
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
    def scope(self) -> str:
        """The letter of `env`; nothing, if the judgment that runs programs has no such input."""
        main = self.language.main
        found = scope_in(main, main.first_context(self.language.env))
        return letter_of(found[0]) if found else ""

    @property
    def has_cells(self) -> bool:
        """Is a table of locations worth showing, even an empty one?"""
        return bool(extent(self.store)) or (self.language.main.takes_store and not self.language.assigns)

    def variables(self, spelling: Spelling = FOR_PEOPLE) -> list[tuple[str, str]]:
        """What σ keeps by name."""
        return [(x, show_cell(self.language, held, spelling)) for x, held in bindings(variables(self.store))]

    @property
    def ran(self) -> bool:
        return self.outcome.ending != "error: syntax"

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
        roots = [self.outcome.result, self.language.env, variables(self.store)]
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
        } | ({"variables": dict(self.variables(FOR_PROGRAMS))} if self.language.assigns else {})

    def __str__(self) -> str:
        names, found = self.names(), list(islice(self.cells(), _MOST_ROWS + 1))
        rows = [_row(cell) for cell in found[:_MOST_ROWS]]
        if len(found) > _MOST_ROWS:
            rows.append((f"{FOR_PEOPLE.one(found[-1].location)} …", "(not shown; --json lists them all)", ""))
        ρ = table(names, [f"{self.scope}: name", "denotes"]) if names else f"{self.scope} is empty"
        headers = ["σ: location", "holds", ""][: 3 if any(row[2] for row in rows) else 2]
        σ = table([row[: len(headers)] for row in rows], headers) if rows else "σ is empty"
        named = self.variables()
        kept = table(named, ["σ: variable", "holds"]) if named else "σ has no variables"
        assigns = self.language.assigns and self.language.main.takes_store
        parts = [ρ] * bool(self.scope) + [kept] * assigns + [σ] * self.has_cells
        return "\n\n".join(parts) or f"{self.language.main} has neither an environment nor a store"


def _row(cell: Cell) -> tuple[str, str, str]:
    if cell.reachable:
        return cell.place, cell.value, ""
    return cell.place, cell.value, paint("unreachable once ρ ends" if cell.in_scope else "unreachable", "dim")


def run_to_final_state(language: Language, program: str, limits: Limits = Limits()) -> FinalState:
    scope = scope_in(language.main, language.main.first_context(language.env))
    watcher = _Watcher(scope[1] if scope else EMPTY_ENV, language.store)
    functions = {key: watcher.watch(key[0], function) for key, function in language.functions.items()}
    outcome = run(language, program, limits, functions)
    return FinalState(language, outcome, watcher.ρ, outcome.store or watcher.σ)


class _Watcher:
    """Follows the program's tail premises for as long as each lies inside the one before, as a `let` body does."""

    def __init__(self, ρ: Env, σ: Store) -> None:
        self.ρ, self.σ = ρ, σ
        self.span: Span | None = None
        self.in_tail = True

    def watch(self, judgment: Judgment, function: RuleFunction) -> RuleFunction:
        def watched(subject: Any, context: Any, σ: Store) -> Any:
            followed, self.in_tail, self.σ = (
                self.in_tail and self._enter(judgment, subject, context),
                False,
                σ,
            )
            try:
                result = function(subject, context, σ)
            except EXITS as exit:
                self._note(exit.store)
                raise
            if type(result) is GeneratorType:
                return self._conclude_later(result, followed)
            return self._conclude(result, followed)

        return watched

    def _enter(self, judgment: Judgment, subject: Any, context: Any) -> bool:
        if isinstance(term_of(subject), Term) and (scope := scope_in(judgment, context)):
            inner, outer = getattr(subject, "span", None), self.span
            if inner and outer and not outer.start <= inner.start <= inner.end <= outer.end:
                return False
            self.ρ, self.span = scope[1], inner or outer
        return True

    def _conclude_later(self, rule: Derivation, followed: bool) -> Derivation:
        try:
            return self._conclude((yield from rule), followed)  # type: ignore[no-any-return]
        except EXITS as exit:
            self._note(exit.store)
            raise

    def _note(self, σ: object) -> None:
        self.σ = σ if isinstance(σ, Store) else self.σ

    def _conclude(self, conclusion: Any, followed: bool) -> Any:
        self.in_tail = followed and is_premise(conclusion)
        if type(conclusion) is tuple and conclusion:
            self._note(conclusion[-1])
        return conclusion
