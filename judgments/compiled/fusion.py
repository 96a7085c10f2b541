"""Fusing rules: where it is known which rule a premise needs, the trace of that rule takes its place."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from rhosigma.judgments.compiled.calls import Calls
from rhosigma.judgments.compiled.checkpoints import Frame, Question, Reply
from rhosigma.judgments.compiled.code import Code, Unreachable
from rhosigma.judgments.compiled.operations import Names, Operations, Shared, is_syntax
from rhosigma.judgments.compiled.partial import NOTHING, Held, Known, Made, Partial, items_of
from rhosigma.judgments.compiled.plans import STORE_OPERATIONS, Plans
from rhosigma.judgments.compiled.stores import Stores
from rhosigma.judgments.compiled.versions import Version
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import (
    STORE_READS,
    Concluded,
    Crashed,
    Cut,
    Exited,
    Expr,
    Failed,
    left_by,
)
from rhosigma.judgments.tracing.replay import Tree

MAX_WAITING = 24
MAX_APPLICATIONS = 300
"""How many rules wait at once inside one function, and how many it has in all."""
_MAX_INDENTATION = 16


class Unfit(Exception):
    """A rule needs more rounds of a loop than its trace has. The argument says which, and for what subject."""


class _Site(NamedTuple):
    """Where a premise stands: under which waiting rules, inside which questions, and where in the program."""

    span: Partial
    frames: tuple[Frame, ...] = ()
    inside: frozenset[Hashable] = frozenset()
    anchor: int | None = None


@dataclass
class _Application:
    """How far a rule has come on one branch. A premise under a handler is asked `early`, at the test of its end."""

    question: Question
    site: _Site
    names: Names
    replies: tuple[Reply, ...] = ()
    tape: tuple[Partial, ...] = ()
    early: Expr | None = None


class Fusion:
    """The body of a version's function."""

    def __init__(self, code: Code, stores: Stores, calls: Calls, plans: Plans, shared: Shared) -> None:
        self._code, self._stores, self._calls, self._plans = code, stores, calls, plans.rules
        self._operations, self._unfit = Operations(code, stores, shared), shared.unfit
        self.applications = 0

    def write(self, version: Version) -> None:
        code, subject, context = self._code, version.subject, version.context
        placed = isinstance(subject, Known) and getattr(subject.value, "span", None)
        site = _Site(Known(placed) if placed else code.assign("m.span"))
        question = Question(version.judgment, subject, context, self._stores.taken())
        if not self._fits(question):
            raise Unfit(None)
        code.arrive(question, (), site.span, ticks=True)
        if version.is_steady and (term := _identity(subject)):
            question = question._replace(context=code.pinned(context, (term, "context")))
        self._ask(question, site, first=True)

    def _ask(self, question: Question, site: _Site, *, first: bool = False) -> Reply:
        """Write a premise, and those in tail position after it. Its asker's checkpoint still holds."""
        code = self._code
        while True:
            question = question._replace(subject=self._identified(question, site))
            judgment, subject, _, σ = question
            key = self._key(question, site)
            if not first and (self._is_full(site) or key in site.inside or not self._fits(question)):
                return self._calls.ask(question, site.frames, site.span, fits=self._fits(question))
            form: Any = code.class_of(subject)
            question = question._replace(σ=self._stores.settled(σ))
            code.arrive(question, site.frames, site.span, ticks=False)
            self.applications += 1
            code.uncounted += 1
            plan, first = self._plans[judgment, form], False
            names: Names = dict(zip(plan.inputs, question[1:], strict=True))
            names.update(zip(plan.inputs[0].args[1:], self._operations.parts(subject, form), strict=True))
            anchor = _identity(subject) or site.anchor
            site = _Site(self._span(subject, form, site.span), site.frames, site.inside | {key}, anchor)
            out = self._follow(plan.tree, _Application(question, site, names))
            if isinstance(out, Reply):
                return out
            question = out

    def _identified(self, question: Question, site: _Site) -> Partial:
        """The subject, which is guessed to be the same each time; or if that was wrong, to be of the same class."""
        code, judgment = self._code, question.judgment
        subject = code.refined(question.subject)
        if site.anchor is None or judgment.final is not None:
            return subject
        subject = code.pinned(subject, (site.anchor, judgment))
        if not is_syntax(code.sample(subject)):
            code.guess_class(subject, (site.anchor, judgment, "class"))
        return subject

    def _key(self, question: Question, site: _Site) -> Hashable:
        """A question with the same key as one that it is inside would be fused for ever."""
        judgment, subject, context, _ = question
        if term := _identity(subject):
            return judgment, term
        sizes = [len(items_of(x) or ()) for x in (subject, context)]
        return judgment, self._code.class_of(subject), site.anchor, *sizes

    def _unfit_key(self, question: Question) -> Hashable:
        return question.judgment, _identity(question.subject) or self._code.class_of(question.subject)

    def _fits(self, question: Question) -> bool:
        key = question.judgment, self._code.class_of(question.subject)
        return key in self._plans and self._unfit_key(question) not in self._unfit

    def _is_full(self, site: _Site) -> bool:
        return (
            len(site.frames) >= MAX_WAITING
            or self.applications >= MAX_APPLICATIONS
            or self._code.indentation >= _MAX_INDENTATION
        )

    def _span(self, subject: Partial, form: type, outer: Partial) -> Partial:
        """The nearest place in the source, as the plain evaluator finds it."""
        code = self._code
        if isinstance(subject, Known):
            return Known(span) if (span := getattr(subject.value, "span", None)) else outer
        if "span" in fields(form) or (
            hasattr(form, "span") and not (isinstance(subject, Made) and issubclass(form, Term))
        ):
            return code.assign(f"{code.name(subject)}.span or {code.name(outer)}")
        return outer

    def _follow(self, tree: Tree, rule: _Application) -> Reply | Question:
        """Write the rest of a rule. It gives a conclusion, or a premise in tail position."""
        code = self._code
        while True:
            for did in tree.steps:
                if did.expr.op != "ask":
                    self._do(did.expr, rule)
                elif rule.early is did.expr:
                    rule.early = None
                elif did.caught:
                    code.give_up()
                elif did is tree.steps[-1] and isinstance(tree.end, Concluded) and tree.end.tail:
                    return self._question(did.expr, rule)
                else:
                    self._premise(did.expr, rule)
            if tree.end is not None:
                return self._end(tree.end, rule)
            test, (no, yes) = self._test(tree, rule), tree.sides
            if isinstance(test, Known):
                tree = yes if test.value else no
            elif _fails(yes) or _fails(no):
                code.doubt(f"{'' if _fails(yes) else 'not '}{code.name(test)}")
                tree = no if _fails(yes) else yes
            else:
                return self._join(test, partial(self._side, yes, rule), partial(self._side, no, rule))

    def _side(self, tree: Tree, rule: _Application) -> Reply:
        out = self._follow(tree, replace(rule, names=dict(rule.names)))
        return out if isinstance(out, Reply) else self._ask(out, rule.site)

    def _join(self, test: Partial, yes: Callable[[], Reply], no: Callable[[], Reply]) -> Reply:
        """Write two branches, so that both leave their answers in the same variable."""
        code, before = self._code, self._code.uncounted
        value, kinds = code.variable(), set()
        for truth, header, write in ((True, f"if {code.name(test)}:", yes), (False, "else:", no)):
            code.uncounted = before
            with code.block(header):
                reply = write()
                self._leave(reply, value)
                kinds.add(code.class_of(reply.value))
                if code.sample(test) is truth:
                    code.samples[value.name] = code.sample(reply.value)
        if not kinds:
            raise Unreachable
        code.checkpoint, code.uncounted = None, 0
        code.facts["class", value.name] = kinds.pop() if len(kinds) == 1 else None
        code.facts["small", value.name] = True
        return Reply(value, self._stores.taken())

    def _leave(self, reply: Reply, value: Held) -> None:
        """End a block, with the answer where the code after it will look."""
        self._code.add(f"{value.name} = {self._code.name(reply.value)}")
        self._stores.hand_on(reply.σ)
        self._code.count()

    def _value(self, expr: Expr, rule: _Application) -> Any:
        self._operations.anchor = rule.site.anchor
        return self._operations.value(expr, rule.names)

    def _do(self, expr: Expr, rule: _Application) -> None:
        """Compute it, needed or not, since that may fail."""
        result = self._value(expr, rule)
        if expr.op in STORE_OPERATIONS:
            locates = expr.op == "fresh" or expr.op.startswith("allocate")
            told = rule.names[Expr("fresh", expr.args[0])] if locates else NOTHING
            rule.tape += (result if expr.op in STORE_READS else told,)

    def _test(self, tree: Tree, rule: _Application) -> Partial:
        if tree.test.op != "raises":
            return self._value(Expr("truth", tree.test), rule)  # type: ignore[no-any-return]
        step, kind = tree.test.args
        if step.op != "ask":
            self._value(step, rule)
            return Known(False)  # if it does raise, the rule itself takes over
        if rule.early is not step:
            caught = []
            while tree.test is not None and tree.test.op == "raises" and tree.test.args[0] is step:
                caught.append(tree.test.args[1])
                tree = tree.sides[0]
            self._premise(step, rule, tuple(caught))
            rule.early = step
        return self._code.pure(f"isinstance({rule.names[step].name}, {self._code.constant(kind)})", bool)

    def _question(self, ask: Expr, rule: _Application) -> Question:
        return Question(ask.args[0], *(self._value(x, rule) for x in ask.args[1:]))

    def _premise(self, ask: Expr, rule: _Application, caught: tuple[type, ...] = ()) -> None:
        """Write a premise that the rule waits for."""
        question = self._question(ask, rule)
        frame = Frame(rule.question, rule.site.span, rule.replies, rule.tape)
        site = rule.site._replace(frames=(*rule.site.frames, frame))
        reply = self._catching(question, site, caught) if caught else self._ask(question, site)
        self._code.arrive(reply, site.frames, site.span, ticks=bool(caught))
        rule.replies += (reply,)
        rule.names |= {Expr("result", ask): reply.value, left_by(ask): reply.σ, ask: reply.exit}
        if caught:
            rule.names[Expr("kind", ask)] = self._code.assign(
                f"getattr({self._code.name(reply.exit)}, 'kind', None)"
            )

    def _catching(self, question: Question, site: _Site, caught: tuple[type, ...]) -> Reply:
        code = self._code
        value, exit = code.variable(), code.assign("None")
        with code.block("try:"):
            self._leave(self._ask(question, site), value)
        code.checkpoint, code.uncounted = None, 0
        with code.block(f"except {code.constant(caught)} as exit:"):
            code.add(
                "if exit.store is None: raise"
            )  # not a rule's exit, but a failure of this function's own
            code.add(f"{exit.name}, M.store = exit.with_traceback(None), exit.store")
            code.add(f"{value.name} = getattr(exit, 'value', None)")
            code.add("pass", "m.room = room")
        return Reply(value, self._stores.taken(), exit)

    def _end(self, end: Any, rule: _Application) -> Reply:
        code = self._code
        if isinstance(end, Cut):
            raise Unfit(self._unfit_key(rule.question))
        if not isinstance(end, Concluded | Exited) or isinstance(getattr(end, "kind", None), str):
            code.give_up()
        value = self._value(end.value, rule)
        if isinstance(end, Concluded):
            self._operations.conclude(value)
        reply = Reply(value, self._stores.settled(self._value(end.store, rule)))
        if isinstance(end, Exited):
            exit = rule.names[end.kind] if isinstance(end.kind, Expr) else Known(end.kind)
            self._calls.throw(exit, reply, rule.site.span)
        return reply if rule.site.frames else self._calls.conclude(reply)


def _identity(subject: Partial) -> int | None:
    """Which part of the program it is, if that is known."""
    return id(subject.value) if isinstance(subject, Known) and is_syntax(subject.value) else None


def _fails(tree: Tree) -> bool:
    return isinstance(tree.end, Failed | Crashed) and all(did.expr.op != "ask" for did in tree.steps)
