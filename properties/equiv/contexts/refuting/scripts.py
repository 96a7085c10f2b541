"""A context in outline: blocks of steps, and functions with a block for each time that they are called."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, groupby
from typing import Any, Literal

from rhosigma.judgments.nodes import Node, Seq, parts, seq
from rhosigma.judgments.terms import Term
from rhosigma.properties.equiv.contexts.reading.vocabulary import Vocabulary, needed

_NAMES = {
    "function": "fgh",
    "callback": "k",
    "structure": "rs",
    "value": "ab",
    "variable": "zw",
    "parameter": "pqu",
    "counter": "n",
    "unused": "d",
}
_LONGEST_RUN = 12


class Use(Term):
    """The value of a step."""

    step: Any


class Callback(Term):
    function: Any


class Hole(Term):
    pass


@dataclass(eq=False)
class Step:
    """With no `term`, it only marks a place. It may name its own `variable`, which is a register if `assignable`.

    Its `form` says whether it is written where it is, where it is used, or not at all. One that is `pinned` stays.
    """

    term: Term | None
    role: str = "value"
    variable: str = ""
    assignable: bool = False
    pinned: bool = False
    form: Literal["kept", "inline", "dropped"] = "kept"


@dataclass(eq=False)
class Block:
    """If `bare`, its last step gives its result. `argument` is the integer that its function is called on, if any."""

    result: Term
    steps: list[Step] = field(default_factory=list)
    argument: int | None = None
    bare: bool = False


@dataclass(eq=False)
class Procedure:
    """A function of the context's, or a thunk if it has no `params`. The last block serves for all later calls."""

    params: list[str] | None
    blocks: list[Block] = field(default_factory=list)


class Names:
    """Short names that the programs do not have."""

    def __init__(self, vocabulary: Vocabulary, taken: set[str]) -> None:
        self._builder = vocabulary.builder
        self.taken = set(taken)

    def new(self, role: str) -> str:
        stems = _NAMES.get(role) or [role]
        for n in count(1):
            for name in (f"{stem}{n if n > 1 else ''}" for stem in stems):
                if name not in self.taken and (self._builder.is_free(name) or n > len(self.taken) + 99):
                    self.taken.add(name)
                    return name
        raise AssertionError


class Rendering:
    """A script as a term. A value that is used outside the scope of its step is kept in a register.

    After `term`, `uses` has how often each step is used, and `blocks` and `procedures` those that were written.
    """

    def __init__(self, vocabulary: Vocabulary, top: Block, taken: set[str], hole: Term) -> None:
        self._words = vocabulary
        self._top = top
        self._taken = taken
        self._hole = hole
        self._kept_apart: dict[Step, None] = {}
        self.uses: Counter[Step] = Counter()
        self.blocks: dict[Block, None] = {}
        self.procedures: dict[Procedure, None] = {}
        self._count(top)

    def term(self) -> Term:
        while True:
            self._apart = frozenset(self._kept_apart)
            self._names = Names(self._words, self._taken)
            self._unused = self._names.new("unused")
            self._named: dict[Step, str] = {step: self._names.new(step.role) for step in self._kept_apart}
            self._registers = list(self._named.values())
            whole = self._block(self._top, frozenset())
            if len(self._kept_apart) == len(self._apart):
                break
        for name in reversed(self._registers):
            whole = needed(self._words.register).declare(name, self._words.number(0), whole)
        return whole

    def _count(self, block: Block) -> None:
        self.blocks[block] = None
        for term in [*(step.term for step in block.steps if step.form != "dropped"), block.result]:
            for part in _placeholders(term):
                if type(part) is Use:
                    self.uses[part.step] += 1
                elif type(part) is Callback:
                    self.procedures[part.function] = None
                    for inner in dict.fromkeys(part.function.blocks):
                        self._count(inner)

    def _block(self, block: Block, scope: frozenset[Step]) -> Term:
        words = self._words
        rows: list[tuple[Step | None, Term]] = []
        for step in block.steps:
            if step.term is None or step.form != "kept":
                continue
            if step in self._apart:
                rows.append(
                    (None, needed(words.register).write(self._named[step], self._expanded(step.term, scope)))
                )
            elif step.variable or self.uses[step]:
                self._named[step] = step.variable or self._names.new(step.role)
                rows.append((step, self._expanded(step.term, scope)))
                scope |= {step}
            else:
                rows.append((None, self._expanded(step.term, scope)))
        rest = [] if block.bare and rows and rows[-1][0] is None else [self._expanded(block.result, scope)]
        for bound, term in reversed(rows):
            if bound is None:
                rest.append(term)
            else:
                binder = needed(words.register).declare if bound.assignable else words.let
                rest = [binder(self._named[bound], term, self._sequence(rest[::-1]))]
        return self._sequence(rest[::-1])

    def _sequence(self, terms: list[Term]) -> Term:
        if len(terms) > _LONGEST_RUN:
            runs = [(term, len(list(run))) for term, run in groupby(terms[:-1])]
            terms = [*(one for term, times in runs for one in self._repeated(term, times)), terms[-1]]
        return self._words.sequence(terms, self._unused)

    def _repeated(self, term: Term, times: int) -> list[Term]:
        """A long run of one step is a few calls of a function that does several."""
        words = self._words
        if times < _LONGEST_RUN:
            return [term] * times
        base, stem = (10, "ten") if times >= 50 else (4, "four")
        name = self._names.new(stem)
        several = words.function([self._unused], words.sequence([term] * base, self._unused))
        calls = self._repeated(words.call(words.variable(name), words.number(0)), times // base)
        return [words.let(name, several, words.sequence(calls, self._unused)), *[term] * (times % base)]

    def _expanded(self, term: Any, scope: frozenset[Step]) -> Any:
        if type(term) is Hole:
            return self._hole
        if type(term) is Callback:
            return self._procedure(term.function, scope)
        if type(term) is Use:
            return self._use(term.step, scope)
        if isinstance(term, Seq):
            return seq([self._expanded(item, scope) for item in term])
        return (
            type(term)(*[self._expanded(x, scope) for x in parts(term)]) if isinstance(term, Node) else term
        )

    def _use(self, step: Step, scope: frozenset[Step]) -> Any:
        if step.form != "kept":
            return self._expanded(step.term, scope) if step.form == "inline" else self._words.number(0)
        if step in scope or step.variable:
            return self._words.variable(step.variable or self._named[step])
        self._kept_apart[step] = None
        return needed(self._words.register).read(self._named.get(step, self._unused))

    def _procedure(self, procedure: Procedure, scope: frozenset[Step]) -> Term:
        words, params = self._words, procedure.params
        written = {block: self._block(block, scope) for block in dict.fromkeys(procedure.blocks)}
        bodies = [written[block] for block in procedure.blocks] or [words.number(0)]
        while bodies[1:] and bodies[-1] == bodies[-2]:
            bodies.pop()
        body = bodies[-1]
        if bodies[1:] and not words.register:
            for block, one in reversed(list(zip(procedure.blocks, bodies[:-1], strict=False))):
                if params and block.argument is not None and words.conditional and one != bodies[-1]:
                    body = words.conditional(
                        needed(words.equals(words.variable(params[0]), block.argument)), one, body
                    )
        elif bodies[1:]:
            register = needed(words.register)
            self._registers.append(name := self._names.new("counter"))
            if not (words.conditional and words.equals(body, 1)):
                return self._chained(name, needed(params), bodies)
            for n, one in reversed(list(enumerate(bodies, 1))):
                if one != bodies[-1]:
                    body = words.conditional(needed(words.equals(register.read(name), n)), one, body)
            body = self._sequence([register.write(name, words.successor(register.read(name))), body])
        return body if params is None else words.function(params, body)

    def _chained(self, name: str, params: list[str], bodies: list[Term]) -> Term:
        """With no test to count by, a register holds the function for the next call."""
        words, register = self._words, needed(self._words.register)
        following = words.function(params, bodies[-1])
        for body in reversed(bodies[:-1]):
            following = words.function(params, self._sequence([register.write(name, following), body]))
        forwarding = words.function(params, words.call(register.read(name), *map(words.variable, params)))
        return self._sequence([register.write(name, following), forwarding])


def _placeholders(term: Any) -> Iterator[Term]:
    todo = [term]
    while todo:
        if type(item := todo.pop()) in (Use, Callback):
            yield item
        elif isinstance(item, Node):
            todo += parts(item)
