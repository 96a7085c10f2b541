"""A rule's trace as inferences: each event becomes a premise or a side condition, or folds into a name."""

from collections.abc import Iterator
from dataclasses import dataclass

from rhosigma.display.typeset.page.blocks import Figure, Inference
from rhosigma.display.typeset.page.notation import (
    Atom,
    Math,
    Notation,
    Row,
    call,
    joined,
    judged,
    macro,
    prose,
    row,
    word,
)
from rhosigma.display.typeset.rules.branches import Branch, branches, simplified
from rhosigma.display.typeset.rules.facts import Facts, equation, kind_test
from rhosigma.display.typeset.rules.formulas import Formulas
from rhosigma.display.typeset.rules.tables import tables_in
from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Judgment, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import (
    STORE_UPDATES,
    Assumed,
    Concluded,
    Crashed,
    Did,
    Expr,
    Trace,
    Untraceable,
)
from rhosigma.judgments.tracing.tracer import trace

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_BULKY = ("bind_all", "bind_recursive", "allocate_row", "allocate_fill")
_MAX_INFERENCES = 60


@dataclass(frozen=True)
class Style:
    """Unless `fold`, every check and look-up is a line of its own, so that their order shows."""

    notation: Notation = "equation"
    errors: bool = False
    fold: bool = True


def figure(language: Language | None, rule: Rule, style: Style) -> Figure:
    """All of a rule that can be drawn, and a note on the rest. With no language, its syntax is abstract."""
    try:
        traced = trace(rule)
    except Untraceable as refusal:
        return Figure(rule.name, rule.doc, (), f"This rule cannot be typeset: {refusal}.")
    templates = language.syntax.templates if language else {}
    paths = (
        path for path in map(simplified, traced.paths) if Facts(rule, templates, path.events, ()).possible
    )
    in_order = paths if traced.complete else sorted(paths, key=lambda path: len(path.events))
    found = branches(rule.name, in_order, style.errors)
    inferences = tuple(
        _Writer(language, rule, traced, branch, style).inference(name)
        for name, branch in found[:_MAX_INFERENCES]
    )
    notes = [
        f"A branch is left out, because it has a bug: {path.end.place or rule.file}: {path.end.cause}."
        for path in traced.paths
        if isinstance(path.end, Crashed)
    ]
    if not traced.complete:
        shown = "only the cases with a few rounds are shown" if found else "it cannot be typeset"
        notes.append(
            f"This rule has a loop of its own, so {shown}. A premise about the same form would say it in one rule."
        )
    if len(found) > _MAX_INFERENCES:
        notes.append(f"{len(found) - _MAX_INFERENCES} more branches are left out.")
    return Figure(rule.name, rule.doc, inferences, " ".join(dict.fromkeys(notes)))


class _Writer:
    def __init__(
        self, language: Language | None, rule: Rule, traced: Trace, branch: Branch, style: Style
    ) -> None:
        self.rule, self.inputs, self.branch, self.style = rule, traced.inputs, branch, style
        ends = [branch.end.value, branch.end.store] if isinstance(branch.end, Concluded) else []
        ends += (
            [branch.failing.args[1] if branch.failing.op == "check" else branch.failing]
            if branch.failing
            else []
        )
        self.facts = Facts(rule, language.syntax.templates if language else {}, branch.events, ends)
        done = [event.expr for event in branch.events if isinstance(event, Did)]
        bulky = {expr for expr in self.facts.expressions if expr.op in _BULKY}
        defined = bulky | set(filter(self._needs_name, done))
        self.math = Formulas(language, self.facts, defined, tables_in(rule, self.facts), style.fold)

    def _needs_name(self, expr: Expr) -> bool:
        facts = self.facts
        if expr.op in STORE_UPDATES:
            users = [user.op for user in facts.expressions if expr in user.args]
            return facts.uses[expr] != 1 or not set(users) <= {"ask", "write"}
        if expr.op not in ("lookup", "read", "call"):
            return False
        taken_apart = expr in facts.kinds or expr in facts.opened or facts.is_list(expr)
        return taken_apart or (facts.uses[expr] > 1 and expr.op != "lookup")

    def inference(self, name: str) -> Inference:
        self._written(name)
        self.math.names.settle()
        return self._written(name)

    def _written(self, name: str) -> Inference:
        for given in self.inputs:
            self.math(given)
        above: list[Math] = []
        for event in self.branch.events:
            above += self._environments(above, event.expr if isinstance(event, Did) else event.condition)
            if isinstance(event, Did) and event.expr.op == "ask":
                answer = Expr("result", event.expr), Expr("after", event.expr)
                above.append(self._judgment(*event.expr.args, answer=answer))
            else:
                lines = self._assumed(event) if isinstance(event, Assumed) else self._did(event.expr)
                above += [line for line in lines if line not in above]
        end = self.branch.end
        if isinstance(end, Concluded):
            above += self._environments(above, end.value)
            conclusion = self._judgment(self.rule.judgment, *self.inputs, answer=(end.value, end.store))
        else:
            error = macro("Error", word(end.kind))
            above += [self._failure(self.branch.failing, error)] if self.branch.failing else []
            conclusion = self._judgment(self.rule.judgment, *self.inputs, answer=error)
        return Inference(name, _chained(above), conclusion)

    def _environments(self, above: list[Math], user: Expr) -> list[Math]:
        """The definitions of the named environments in `user` that are not yet `above`."""
        named = [x for x in user.walk() if x in self.math.defined and x.op.startswith("bind")]
        lines = (row(self.math(x), " = ", self.math.spelt_out(x)) for x in reversed(named))
        return [line for line in lines if line not in above]

    def _judgment(self, judgment: Judgment, *question: Expr, answer: tuple[Expr, Expr] | Math) -> Math:
        subject, context, σ = map(self.math, question)
        return judged(
            self.style.notation,
            judgment.name,
            (subject, context, σ),
            (self.math(answer[0]), self.math(answer[1])) if isinstance(answer, tuple) else answer,
            in_env=judgment is value_of or self.facts.sort(question[1]) is Env,
        )

    def _did(self, expr: Expr) -> Iterator[Math]:
        math, op, args = self.math, expr.op, expr.args
        if op == "check":
            yield from self._is(args[1], args[0].name, args[0].types)
        elif op == "fresh" or op.startswith("allocate"):
            each = math.each_location(expr) if op == "allocate_row" else None
            taken = joined(math.rows([each], lambda l: math(l[0]))) if each else math(Expr("fresh", args[0]))
            yield macro("Fresh", taken, math(args[0]))
        if expr in math.defined:
            sides = math.spelt_out(expr), math(expr)
            yield joined(sides if op in ("lookup", "read") else reversed(sides), " = ")
        elif not (self.facts.uses[expr] and self.style.fold):
            if op in ("lookup", "read"):
                yield row(math.name(args[1]), " ∈ ", call("dom", math(args[0])))
            elif op == "call" and args[0].errors:
                yield row(math(expr), prose(" is defined"))

    def _is(self, expr: Expr, noun: str, kinds: tuple[type, ...]) -> Iterator[Math]:
        """That `expr` is of a kind, unless its name says so."""
        if not self.math.is_named(expr):
            yield row(self.math(expr), prose(f" is {_indefinite(noun)}"))
        elif not self.style.fold and (pattern := self.math.pattern(expr)):
            yield row(self.math(expr), " = ", pattern)
        elif not self.style.fold or (self.facts.kinds.get(expr) == kinds and self.math.letter(expr) == "v"):
            yield row(self.math(expr), prose(f" is {_indefinite(noun)}"))

    def _assumed(self, event: Assumed) -> Iterator[Math]:
        math, facts, op, args = self.math, self.facts, event.condition.op, event.condition.args
        if facts.settled(event) is not None:
            return
        if sides := equation(event):
            left, right, equal = sides
            if not (equal and left.op == "length" and math(left) == math(right)):
                yield math(Expr("==" if equal else "!=", left, right))
        elif op == "raises":
            yield row(
                math.spelt_out(args[0]), prose(f" raises {'' if event.truth else 'no '}{args[1].__name__}")
            )
        elif op in _OPPOSITE:
            yield math(Expr(op if event.truth else _OPPOSITE[op], *args))
        elif args[0] in facts.filled:
            if facts.shape(args[0]) == "open":
                yield row(math(Expr("length", args[0])), " ≥ 1")
        elif test := kind_test(event.condition):
            value, kinds, noun = test
            if event.truth:
                yield from self._is(value, noun, kinds)
            elif facts.may_be(value, kinds):
                yield row(math(value), prose(f" is not {_indefinite(noun)}"))
        else:
            yield self._truth(args[0], event.truth)

    def _truth(self, expr: Expr, truth: bool) -> Math:
        if expr.op == "has" and not truth:
            return self._unbound(expr)
        if self.facts.sort(expr) is bool and not self.math.is_named(expr):
            return self.math(expr) if truth else row("¬(", self.math(expr), ")")
        return row(self.math(expr), prose(" counts as true" if truth else " counts as false"))

    def _unbound(self, expr: Expr) -> Math:
        return row(self.math.name(expr.args[1]), " ∉ ", call("dom", self.math(expr.args[0])))

    def _failure(self, expr: Expr, error: Math) -> Math:
        if expr.op == "check":
            return row(self.math(expr.args[1]), prose(f" is not {_indefinite(expr.args[0].name)}"))
        return self._unbound(expr) if expr.op == "lookup" else row(self.math.spelt_out(expr), " = ", error)


def _chained(lines: list[Math]) -> tuple[Math, ...]:
    """The lines, with `i ≥ 0` and then `i < n` written as `0 ≤ i < n`."""
    chained: list[Math] = []
    for line in lines:
        match chained[-1:], line:
            case [Row((low, Atom(text=" ≥ "), Atom() as bound))], Row(
                (first, Atom(text=" < " | " ≤ "), *_)
            ) if low == first:
                chained[-1] = row(bound, " ≤ ", line)
            case _:
                chained.append(line)
    return tuple(chained)


def _indefinite(noun: str) -> str:
    return f"{'an' if noun[:1] in 'aeiou' else 'a'} {noun}"
