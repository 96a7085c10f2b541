"""The hypothesis that no cell is used once a rule has consumed its value, as a check on one run."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from rhosigma.judgments.driving import Answering, driven
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import EXITS, LimitReached, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import Premise, RuleFunction, is_premise
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Block, Expressed, Loc
from rhosigma.properties.theorems.simulation.relation import Relation


def cells_of(value: Expressed) -> Iterator[int]:
    """The locations in its fields, and in the tables that those hold; or itself, if it is one. A block has none."""
    if isinstance(value, Block):
        return
    for part in [value] if type(value) is Loc else parts(value) if isinstance(value, Node) else ():
        held = [x for _, x in bindings(part)] if type(part) is Env else [part]
        yield from (x.index for x in held if type(x) is Loc)


class _Reused(LimitReached):
    """It passes through every handler."""


def consumptions(relation: Relation, program: Term, limits: Limits) -> int | None:
    """How many values the run consumes. It is None if the run uses a cell of one afterwards, or does not end; or if a
    rule does not itself ask about the operand that it consumes, whose cells are then unknown.
    """
    gone: set[int] = set()
    count = 0

    def use(*indices: int) -> None:
        if not gone.isdisjoint(indices):
            raise _Reused("", "")

    def consuming(function: RuleFunction, operand: str) -> RuleFunction:
        def application(e: Term, ρ: Env, σ: Store) -> Answering:
            nonlocal count
            values: list[Expressed] = []  # of the operand, and of any other that is the same object

            def ask(premise: Premise) -> Answering:
                answer = yield premise
                if premise[1] is getattr(e, operand):
                    values.append(answer[0])
                return answer

            conclusion = yield from driven(function(e, ρ, σ), ask)
            answer = (yield from ask(conclusion)) if is_premise(conclusion) else conclusion
            if not values:
                raise _Reused("", "")
            old = [index for value in values for index in cells_of(value)]
            use(*old)
            gone.update(old)
            count += 1
            return answer

        return application

    language, consumed = relation.left, dict(relation.consumed)
    functions = {
        key: consuming(function, consumed[key[1]]) if key[1] in consumed else function
        for key, function in language.functions.items()
    }
    try:
        with suppress(*EXITS):
            evaluate(language, language.goal(program, _watched(language.store, use)), limits, functions)
    except (LimitReached, RuleBug):
        return None
    return count


def _watched(σ: Store, use: Callable[[int], None]) -> Store:
    """σ, which tells of each read and write, as do all the stores that are made from it."""

    def wrapped(result: Any) -> Any:
        if type(result) is tuple:
            return result[0], wrapped(result[1])
        return Watched(*(getattr(result, name) for name in _STATE)) if type(result) is Store else result

    def method(name: str) -> Callable[..., Any]:
        def call(self: Store, *arguments: Any) -> Any:
            if name in ("read", "write"):
                use(arguments[0].index)
            return wrapped(getattr(Store, name)(self, *arguments))

        return call

    Watched = type("Watched", (Store,), {name: method(name) for name in vars(Store) if name[0] != "_"})
    return wrapped(σ)  # type: ignore[no-any-return]


_STATE = ("_cells", "_first", "_next", "_end", "_rest")
