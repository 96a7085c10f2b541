"""Rules and primitives on unknown numbers. Each has a tree of steps, which grows as runs take new branches.

A trace would not do: it stops a loop after a few rounds, and a run may need any number of them.
"""

import sys
from collections.abc import Callable, Generator, Sequence
from typing import Any

from rhosigma.judgments.errors import EXITS, LimitReached, ProgramError
from rhosigma.judgments.judgment import Conclusion, Derivation, Premise, RuleFunction
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.tracing.objects import SCALARS, annotations
from rhosigma.judgments.tracing.paths import (
    Concluded,
    Crashed,
    Cut,
    Exited,
    Expr,
    Failed,
    Place,
    Untraceable,
    const,
)
from rhosigma.judgments.tracing.recorder import Mode, Recorder
from rhosigma.judgments.tracing.replay import Operations, exit_of
from rhosigma.judgments.tracing.tracer import Build, as_rule, rule_inputs, stepwise
from rhosigma.properties.equiv.operations import OPERATIONS, Known, concrete, library_call
from rhosigma.properties.equiv.paths import NeedsValues

_STORE = Expr("store", "σ")
CONTEXT = Expr("var", "ρ")


class _Unread(NeedsValues):
    """The reading of a function says no more, or says that it crashes. Only a real run can tell."""


class _Stopped(BaseException):
    """Leaves the interpreter at a step that it cannot take: one that raises, or asks how a premise will end."""


class _Node:
    """A step, an end or a refusal; None if no run has come this far.

    A test has two `sides`, and any other step a `next`. A premise has the names of its `answer`.
    An error here carries the store `seen`.
    """

    __slots__ = ("answer", "next", "seen", "sides", "step")

    def __init__(self, step: Any = None) -> None:
        self.step = step
        self.seen: Any = None
        self.next: Any = None
        self.sides: Any = None
        self.answer: Any = None


class _Guide(Recorder):
    """Does each step as it is read, takes the side that the run takes, and adds both to the tree."""

    def __init__(self, root: _Node, known: Known, check_time: Callable[[], None]) -> None:
        super().__init__(Mode(rounds=sys.maxsize, events=sys.maxsize, depth=sys.maxsize))
        self.node = self.noted = root
        self._known = known
        self._check_time = check_time
        self._put_off: set[Expr] = set()

    def tick(self) -> None:
        self._check_time()

    def note(self, step: Any) -> _Node:
        node = self.node
        if node.step not in (None, step):
            raise NeedsValues("two readings of one rule differ")
        node.step, node.seen, self.noted = step, self.seen, node
        return node

    def advance(self, step: Expr) -> _Node:
        node = self.note(step)
        self.node = node.next = node.next or _Node()
        if step.op == "ask":
            node.answer = Expr("result", step), Expr("after", step)
        return node

    def _do(self, step: Expr) -> Any:
        if _awaits(step, self._known):
            raise _Stopped
        try:
            return self._known[step]
        except Exception:
            raise _Stopped from None

    def did(self, expr: Expr, place: Place | None = None, caught: type | None = None) -> Expr:
        super().did(expr, place, caught)
        if expr.op != "ask":
            self.advance(expr)
            self._do(expr)
        return expr

    def make(self, expr: Expr, hint: Any = Any, kinds: tuple[type, ...] = (), *, safe: bool = False) -> Any:
        """Text and denominators are put off until they are needed, since each would cost a sample."""
        if expr.op in ("==", "!=") and _is_denominator(expr.args[0]) and expr.args[1] is const(1):
            whole = Expr("whole", expr.args[0].args[0])
            expr = whole if expr.op == "==" else Expr("not", whole)
        symbol = super().make(expr, hint, kinds, safe=safe)
        if safe and any(type(x) is Expr and x in self._put_off for x in expr.args):
            self._put_off.add(expr)
            return symbol
        if (safe and expr.op == "call" and kinds == (str,)) or _is_denominator(expr):
            self._put_off.add(expr)
            expr = Expr("attempt", expr)
        self.advance(expr)
        self._do(expr)
        return symbol

    def choose(self, condition: Expr) -> bool:
        node = self.note(condition)
        node.sides = node.sides or (_Node(), _Node())
        truth = bool(self._do(condition))
        self.node = node.sides[truth]
        return truth


def _awaits(test: Expr, known: Known) -> bool:
    """Is this about the end of a premise that has not been asked?"""
    return test.op == "raises" and test.args[0].op == "ask" and test.args[0] not in known.exits


def _is_denominator(expr: Expr) -> bool:
    return expr.op == "field" and expr.args[1] == "denominator"


class _Tree:
    def __init__(
        self, name: str, build: Build, inputs: Sequence[tuple[str, Any]], rule: Rule | None = None
    ) -> None:
        self.name, self.build, self.inputs, self.primitive = name, build, inputs, rule is None
        self.gives_store = rule is None or rule.judgment.gives_store
        self.root = _Node()


class Follower:
    """The trees of one search. None outlasts it, so none can be out of date."""

    def __init__(self, check_time: Callable[[], None], operations: Operations = OPERATIONS) -> None:
        self._check_time = check_time
        self._operations = {**operations, "call": self._call}
        self._primitives: dict[tuple[Primitive, int], tuple[_Tree, list[Expr]]] = {}
        self._rules: dict[Rule, tuple[_Tree, Expr, dict[str, Expr]]] = {}

    def function(self, rule: Rule, ran: dict[Rule, None]) -> RuleFunction:
        """It does what the rule's source says, and never calls the rule's function. It notes in `ran` that it did."""

        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            self._check_time()
            ran[rule] = None
            return self.resumed(rule, self.given(rule, subject, context, σ))

        return application

    def given(self, rule: Rule, subject: Any, context: Any, σ: Store) -> Known:
        """What one use of the rule knows at its start."""
        if rule not in self._rules:
            inputs = {name: Expr("var", f"e.{name}") for name in fields(rule.form)}
            tree = _Tree(f"rule {rule.name}", rule.runnable, rule_inputs(rule), rule)
            self._rules[rule] = tree, Expr("new", rule.form, *inputs.values()), inputs
        _, e, inputs = self._rules[rule]
        known = Known()
        known[e], known[CONTEXT], known[_STORE], known.exits = subject, context, σ, {}
        for name, var in inputs.items():
            known[var] = getattr(subject, name)
        return known

    def resumed(self, rule: Rule, known: Known) -> Derivation:
        """The rule from its first premise whose answer is not `known`."""
        return self._walk(self._rules[rule][0], known)

    def _real(self, value: Any, reason: str) -> Any:
        """What may be handed to a function that is not followed."""
        return concrete(value, reason)

    def _call(self, primitive: Primitive, *arguments: Any) -> Any:
        if not primitive.marked:
            return library_call(primitive, *arguments)
        if not all(type(x) in SCALARS for x in arguments):
            key = primitive, len(arguments)
            if key not in self._primitives:
                self._primitives[key] = _tree_of(*key)
            tree, names = self._primitives[key]
            known = Known([(_STORE, None), *zip(names, arguments, strict=True)])
            known.exits = {}
            try:
                next(self._walk(tree, known))
                raise NeedsValues(f"{tree.name} asks a premise")
            except StopIteration as end:
                return end.value[0]
            except (ProgramError, LimitReached):
                raise
            except _Unread as unread:
                reason = unread.reason
            except Exception:  # the function itself will show what it raises, if it does
                reason = f"{tree.name} cannot be followed for unknown numbers"
            arguments = tuple(self._real(x, reason) for x in arguments)
        return primitive.function(*arguments)

    def _walk(self, tree: _Tree, known: Known) -> Derivation:
        node, known.operations, known.answered = tree.root, self._operations, 0
        try:
            while (step := node.step) is None or type(step) is Expr:
                if step is None:
                    node = yield from self._read(tree, known)
                elif node.sides:
                    if _awaits(step, known):
                        yield from _tried(step.args[0], known)
                    node = node.sides[bool(known[step])]
                else:
                    if node.answer:
                        yield from _answered(node, known)
                    else:
                        known[step]
                    node = node.next
            return _ended(tree, step, known)
        except EXITS as exit:
            if exit.store is None:
                raise exit.at(known[node.seen]) from None
            raise (exit if tree.gives_store else exit.at(known[_STORE])) from None

    def _read(self, tree: _Tree, known: Known) -> Generator[Any, Any, _Node]:
        """Read the function from its start, past the premises that the run has had. Give the node to go on from."""
        guide, skipped = _Guide(tree.root, known, self._check_time), known.answered
        guide.mode.opened = lambda _: tree.primitive and not guide.calls
        reading = stepwise(guide, tree.build, tree.inputs)
        try:
            while True:
                node = guide.advance(next(reading))
                if (skipped := skipped - 1) < 0:
                    yield from _answered(node, known)
        except StopIteration as read:
            return guide.note(read.value[0].end)
        except Untraceable as refusal:
            guide.node.step = guide.node.step or str(refusal)
            return _Node(str(refusal))
        except _Stopped:
            return guide.noted


def _answered(node: _Node, known: Known) -> Generator[Any, Any, None]:
    known.answered += 1
    if node.answer[0] not in known:
        known[node.answer[0]], known[node.answer[1]] = yield _premise(node.step, known)
    elif exit := known.exits.get(node.step):
        raise exit


def _tried(ask: Expr, known: Known) -> Generator[Any, Any, None]:
    """Ask a premise that is under a handler, and note how it ends."""
    try:
        value, σ = yield _premise(ask, known)
        known.exits[ask] = None
    except EXITS as exit:
        value, σ, known.exits[ask] = getattr(exit, "value", None), exit.store, exit
        known[Expr("kind", ask)] = getattr(exit, "kind", None)
        if not ask.args[0].gives_store and σ is not known[ask.args[3]]:
            raise NeedsValues(f"an exit of {ask.args[0]} carries a store of its own") from None
    known[Expr("result", ask)], known[Expr("after", ask)] = value, σ


def _ended(tree: _Tree, end: Any, known: Known) -> Conclusion:
    if type(end) is Concluded:
        return _premise(end.value.args[0], known) if end.tail else (known[end.value], known[end.store])
    if type(end) is Exited:
        raise exit_of(end, known.exits, known.__getitem__)
    if type(end) is Failed:
        raise LimitReached("steps", "a rule gave up") if end.kind == "limit" else ProgramError(end.kind)
    why = f"{end.place}: {end.cause}" if type(end) is Crashed else "it is too long" if end == Cut() else end
    raise _Unread(f"{tree.name} cannot be followed for unknown numbers: {why}")


def _premise(ask: Expr, known: Known) -> Premise:
    judgment, subject, context, σ = ask.args
    return judgment, known[subject], known[context], known[σ]


def _tree_of(primitive: Primitive, count: int) -> tuple[_Tree, list[Expr]]:
    """A primitive is read as a rule that concludes with its result."""

    hints, code = annotations(primitive.function), primitive.function.__code__
    names = dict(enumerate(code.co_varnames[: code.co_argcount]))
    inputs = [(f"x{n}", hints.get(names.get(n, ""), Any)) for n in range(count)]
    tree = _Tree(f"primitive {primitive.name}", as_rule(primitive.function), [*inputs, ("σ", Store)])
    return tree, [Expr("var", name) for name, _ in inputs]
