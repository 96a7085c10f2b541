"""What a premise cannot do, given every rule that it may come to: change a part of the store, or fail in two ways."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

import z3

from rhosigma.judgments.language import Language
from rhosigma.judgments.tracing.paths import CELL_UPDATES, Crashed, Did, Expr, Trace
from rhosigma.properties.proof.encode.formulas import ending, progress
from rhosigma.properties.proof.encode.operations import Encoder, status_of
from rhosigma.properties.proof.facts.flow import ANY, Key
from rhosigma.properties.proof.facts.wellformed import WellFormed
from rhosigma.properties.proof.solver import solver_for
from rhosigma.properties.proof.terms import Formula, all_of, any_of, implies
from rhosigma.properties.proof.trust import doubt, unread

_PARTS = {
    "a cell": (CELL_UPDATES, ("cells", "next")),
    "the output": (("emit",), ("output",)),
    "a variable of σ": (("assign",), ("named",)),
}
"""Each part of a store, the operations that change it, and its fields in a `Memory`."""


class Conduct:
    """It holds of the language with any of the traces that are `known` in the place of its rule."""

    def __init__(self, language: Language, known: WellFormed) -> None:
        self._known, self._flow = known, known.flow
        self._traces: dict[Key, list[Trace]] = {}
        for key, traced in known.units:
            self._traces.setdefault(key, []).append(traced)
        self._is_whole = not unread(language) and not any(doubt(language, rule) for rule in language.rules)
        self._failures: Callable[[Key], frozenset[int] | None] = cache(self._own_failures)

    def facts(self, z: Encoder, key: Key, traces: Sequence[Trace]) -> tuple[list[Formula], list[str]]:
        """What is so of each premise that a run along these traces comes to, and what in that is worth saying."""
        found, said = [], dict[str, None]()
        covered = all(traced.complete or traced.summary for traced in traces)
        for traced in traces if self._is_whole and covered else ():
            for path in traced.paths:
                for reached, step in zip(progress(z, path), path.steps(), strict=False):
                    if isinstance(step, Did) and (key, step.expr) in self._flow.asked:
                        for fact, words in self._about(z, key, step.expr):
                            found.append(implies(reached, fact))
                            said[words] = None
        return found, [words for words in said if words]

    def _about(self, z: Encoder, key: Key, ask: Expr) -> Iterator[tuple[Formula, str]]:
        reach, subject = self._reach(key, ask), ask.args[1]
        is_field = subject.op == "var" and subject.args[0].startswith("e.")
        title = f"the premise on `{subject.args[0][2:]}`" if is_field else f"the {ask.args[0].name} premise"
        for noun, (updates, fields) in _PARTS.items() if ask.args[0].gives_store else ():
            if not any(self._does(one, updates) for one in reach):
                before, after = z.store(ask.args[3]), z.store(Expr("after", ask))
                moot = not any(self._does(one, updates) for one in self._traces)
                still = all_of([getattr(before, name) == getattr(after, name) for name in fields])
                yield still, "" if moot else f"{title} cannot change {noun}"
        if (kinds := self._all_failures(reach)) is not None:
            words = f"{title} ends, and fails in one way at most" if kinds else f"{title} always succeeds"
            yield any_of([z.status(ask) == status for status in (0, *kinds)]), words

    def _asks(self, key: Key) -> list[Expr]:
        asks = (ask for traced in self._traces.get(key, ()) for ask in traced.premises())
        return [ask for ask in asks if (key, ask) in self._flow.asked]

    def _answering(self, key: Key, ask: Expr) -> list[Key]:
        """The keys that it may ask for. One that has no rule ends the run."""
        subjects, judgment = self._flow.asked[key, ask], ask.args[0]
        every = [one for one in self._traces if one[0] is judgment] if ANY in subjects else []
        return [*((judgment, kind) for kind, _ in subjects), *every]

    def _reach(self, key: Key, ask: Expr) -> list[Key]:
        found = list(dict.fromkeys(self._answering(key, ask)))
        for one in found:
            onward = (x for inner in self._asks(one) for x in self._answering(one, inner))
            found += [x for x in dict.fromkeys(onward) if x not in found]
        return found

    def _does(self, key: Key, operations: Sequence[str]) -> bool:
        return any(path.did(*operations) for traced in self._traces.get(key, ()) for path in traced.paths)

    def _all_failures(self, reach: list[Key]) -> frozenset[int] | None:
        """The one way in which it may fail, or none; if it is sure to end, since each rule asks only about parts."""
        if not all(
            one in self._traces
            and all(traced.complete and not traced.catches for traced in self._traces[one])
            and not any(path.did("loop") for traced in self._traces[one] for path in traced.paths)
            and all(_is_part(inner.args[1]) for inner in self._asks(one))
            for one in reach
        ):
            return None
        kinds: frozenset[int] = frozenset()
        for one in reach:
            if (own := self._failures(one)) is None or len(kinds := kinds | own) > 1:
                return None
        return kinds

    def _own_failures(self, key: Key) -> frozenset[int] | None:
        """How the rule may fail when all its premises succeed: in one way or none. None is anything else."""
        kinds: set[int] = set()
        for traced in self._traces[key]:
            z = Encoder()
            status: Any = ending(z, traced).status
            given = [*self._known.facts(z, key, traced), *(z.status(ask) == 0 for ask in traced.premises())]
            solver = solver_for([*given, *z.facts, status != 0])
            if (answer := solver.check()) == z3.sat:
                kinds.add(kind := solver.model().eval(status, True).as_long())
                answer = solver.check(status != kind)
            if answer != z3.unsat:
                return None
        return None if status_of(Crashed) in kinds else frozenset(kinds)


conduct_of = lru_cache(maxsize=8)(Conduct)


def _is_part(subject: Expr) -> bool:
    """Is it a field of the rule's subject, or a part of a list there?"""
    while subject.op == "field" and subject.args[1] in ("first", "rest"):
        subject = subject.args[0]
    return subject.op == "var" and subject.args[0].startswith("e.")
