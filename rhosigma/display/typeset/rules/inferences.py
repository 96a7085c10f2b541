"""A rule's trace as inferences: each event becomes a premise or a side condition, or folds into a name."""

from collections.abc import Iterator
from dataclasses import dataclass

from rhosigma.display.typeset.backends.text import plain
from rhosigma.display.typeset.page.blocks import Figure, Inference
from rhosigma.display.typeset.page.judgments import Ending, judged
from rhosigma.display.typeset.page.notation import (
    Atom,
    Math,
    Notation,
    Row,
    call,
    joined,
    macro,
    prose,
    row,
    word,
)
from rhosigma.display.typeset.rules.branches import Branch, branches, simplified
from rhosigma.display.typeset.rules.conventions import Conventions, conventions_of
from rhosigma.display.typeset.rules.facts import Facts, equation, exit_word, inputs_of, kind_test, outputs_of
from rhosigma.display.typeset.rules.formulas import OPERATORS, Formulas
from rhosigma.display.typeset.rules.roles import Roles
from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Judgment, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import (
    COMPARISONS,
    STORE_UPDATES,
    Assumed,
    Concluded,
    Crashed,
    Did,
    Exited,
    Expr,
    Failed,
    Path,
    Trace,
    Untraceable,
    const,
    left_by,
)
from rhosigma.judgments.tracing.tracer import trace

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_BULKY = ("bind_all", "bind_recursive", "allocate_row", "allocate_fill")
_MAX_INFERENCES = 60
_ABREAST = 72  # characters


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
    conventions = conventions_of(language) if language else Conventions(None, [rule])
    paths = (
        path
        for path in map(simplified, traced.paths)
        if Facts(rule, conventions.templates, path.events, (), conventions.booleans).possible
        and not (language and _is_about_a_missing_form(path, language))
    )
    in_order = paths if traced.complete else sorted(paths, key=lambda path: len(path.events))
    found = branches(rule, in_order, style.errors)
    inferences = tuple(
        _Writer(conventions, rule, traced, branch, style).inference(name)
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
    if rule.rollback:
        undone = " and ".join(f"`{name}`" for name in rule.rollback)
        notes.append(f"It declares a rollback: it may undo the effects of {undone}.")
    if len(found) > _MAX_INFERENCES:
        notes.append(f"{len(found) - _MAX_INFERENCES} more branches are left out.")
    return Figure(rule.name, rule.doc, inferences, " ".join(dict.fromkeys(notes)))


def _is_about_a_missing_form(path: Path, language: Language) -> bool:
    """A rule that languages share may have a case for a form that this one lacks."""
    forms = {*language.syntax.templates, *(one.form for one in language.rules)}
    tests = (
        x.condition for x in path.events if isinstance(x, Assumed) and x.truth and x.condition.op == "is"
    )
    return any(
        all(
            issubclass(kind, Term) and not any(issubclass(form, kind) for form in forms)
            for kind in test.args[1:]
        )
        for test in tests
    )


class _Writer:
    def __init__(
        self, conventions: Conventions, rule: Rule, traced: Trace, branch: Branch, style: Style
    ) -> None:
        self.rule, self.inputs, self.branch, self.style = rule, traced.inputs, branch, style
        self.conventions, end = conventions, branch.end
        ends = [] if isinstance(end, Failed) else [end.value, end.store]
        ends += (
            [branch.failing.args[1] if branch.failing.op == "check" else branch.failing]
            if branch.failing
            else []
        )
        self.facts = Facts(rule, conventions.templates, branch.events, ends, conventions.booleans)
        done = [event.expr for event in branch.events if isinstance(event, Did)]
        bulky = {expr for expr in self.facts.expressions if expr.op in _BULKY}
        self.computed = {x for expr in self.facts.expressions for x in _computed_in_term(expr)}
        defined = bulky | self.computed | set(filter(self._needs_name, done))
        self.premises = [x for x in branch.events if isinstance(x, Did) and x.expr.op == "ask"]
        answer = (end.value, end.store) if isinstance(end, Concluded) else None
        roles = Roles(rule.judgment, self.inputs, self.premises, answer)
        self.math = Formulas(conventions, rule, self.facts, roles, defined, style.fold)

    def _needs_name(self, expr: Expr) -> bool:
        facts = self.facts
        if expr.op in STORE_UPDATES:
            users = [user.op for user in facts.expressions if expr in user.args]
            return facts.uses[expr] != 1 or not set(users) <= {"ask", "write", "assign", "emit"}
        if expr.op not in ("lookup", "read", "get", "call") or self._is_tested_for_absence(expr):
            return False
        taken_apart = expr in facts.kinds or expr in facts.opened or facts.is_list(expr)
        return taken_apart or (facts.uses[expr] > 1 and expr.op != "lookup")

    def _is_tested_for_absence(self, expr: Expr) -> bool:
        tests = (event.condition for event in self.branch.events if isinstance(event, Assumed))
        return any(_absence(test) is expr for test in tests)

    def inference(self, name: str) -> Inference:
        self._written(name)
        self.math.names.settle()
        return self._written(name)

    def _written(self, name: str) -> Inference:
        for given in inputs_of(self.rule.judgment, *self.inputs):
            self.math(given)
        above: list[Math] = []
        for event in self.branch.events:
            above += self._definitions(above, event.expr if isinstance(event, Did) else event.condition)
            if isinstance(event, Did) and event.expr.op == "ask":
                above += self._premise(event)
            else:
                lines = self._assumed(event) if isinstance(event, Assumed) else self._did(event.expr)
                above += [line for line in lines if line not in above]
        end = self.branch.end
        answer: tuple[Expr, Expr] | Ending
        if isinstance(end, Failed):
            answer = Ending(macro("Error", word(end.kind)))
            above += [self._failure(self.branch.failing, answer.what)] if self.branch.failing else []
        else:
            above += self._definitions(above, Expr("tuple", end.value, end.store))
            answer = (end.value, end.store) if isinstance(end, Concluded) else self._raised(end)
        shown, conclusion = _chained(above), self._judgment(self.rule.judgment, *self.inputs, answer=answer)
        abreast = bool(self.rule.judgment.notation) and len(plain(joined(shown, "   "))) <= _ABREAST
        return Inference(name, shown, conclusion, abreast)

    def _definitions(self, above: list[Math], user: Expr) -> list[Math]:
        """The definitions of the named environments and literals in `user` that are not yet `above`."""
        named = [
            x
            for x in user.walk()
            if x in self.computed or (x in self.math.defined and x.op.startswith("bind"))
        ]
        lines = (row(self.math(x), " = ", _enclosed(x, self.math.spelt_out(x))) for x in reversed(named))
        return [line for line in lines if line not in above]

    def _premise(self, premise: Did) -> Iterator[Math]:
        ask, caught = premise.expr, premise.caught
        if not caught:
            yield self._judgment(*ask.args, answer=(Expr("result", ask), left_by(ask)))
            return
        ending = self._ending(ask.args[0], self._exit(ask, Expr("result", ask)), left_by(ask))
        yield self._judgment(*ask.args, answer=ending)
        for event in self.branch.events:
            if isinstance(event, Assumed) and not event.truth and event.condition.args[0] is ask:
                other = event.condition.args[1]
                if issubclass(other, caught):
                    yield row(ending.what, prose(" is not "), word(exit_word(other)))

    def _exit(self, kind: type | str | Expr, value: Expr) -> Math:
        """An exit of a class or of a kind of error; or the one that was caught from a premise."""
        if isinstance(kind, str):
            return macro("Error", word(kind))
        if isinstance(kind, Expr):
            ask, kind = kind, self.facts.caught[kind]
            if issubclass(kind, ProgramError):
                return macro("Error", self._error_kind(Expr("kind", ask)))
            if not self.facts.uses[value] and kind in self.conventions.bare_exits:
                value = const(None)
        name = word(exit_word(kind))
        return macro("Abrupt", name if value is const(None) else call(name.text, self.math(value)))

    def _error_kind(self, kind: Expr) -> Math:
        kind = self.facts.equal.get(kind, kind)
        return word(str(kind.args[1])) if kind.op == "const" else self.math(kind)

    def _raised(self, end: Exited) -> Ending:
        return self._ending(self.rule.judgment, self._exit(end.kind, end.value), end.store)

    def _ending(self, judgment: Judgment, what: Math, σ: Expr) -> Ending:
        return Ending(what, self.math(σ) if judgment.gives_store else None)

    def _judgment(self, judgment: Judgment, *question: Expr, answer: tuple[Expr, Expr] | Ending) -> Math:
        inputs = [self.math(given) for given in inputs_of(judgment, *question)]
        outputs = (
            answer
            if isinstance(answer, Ending)
            else [self._output(given) for given in outputs_of(judgment, *answer)]
        )
        in_env = judgment is value_of or self.facts.sort(question[1]) is Env
        return judged(self.style.notation, judgment, inputs, outputs, in_env=in_env)

    def _output(self, expr: Expr) -> Math:
        bare = self.math.is_named(expr) or not self.rule.judgment.declared
        return self.math(expr) if bare else _enclosed(expr, self.math(expr))

    def _did(self, expr: Expr) -> Iterator[Math]:
        math, op, args = self.math, expr.op, expr.args
        if op == "check":
            yield from self._is(args[1], args[0].name, args[0].types)
        elif op == "fresh" or op.startswith("allocate"):
            each = math.each_location(expr) if op == "allocate_row" else None
            taken = joined(math.rows([each], lambda l: math(l[0]))) if each else math(Expr("fresh", args[0]))
            yield macro("Fresh", taken, math(args[0]))
        if expr in math.defined - self.computed:
            sides = math.spelt_out(expr), math(expr)
            yield joined(sides if op in ("lookup", "read", "get") else reversed(sides), " = ")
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
        elif not self.style.fold or (self.facts.kinds.get(expr) == kinds and not self.math.says_kind(expr)):
            yield row(self.math(expr), prose(f" is {_indefinite(noun)}"))

    def _assumed(self, event: Assumed) -> Iterator[Math]:
        math, facts, op, args = self.math, self.facts, event.condition.op, event.condition.args
        if facts.settled(event) is not None:
            return
        if read := _absence(event.condition):
            sign = " ∉ " if event.truth else " ∈ "
            yield row(math.name(read.args[1]), sign, call("dom", math(read.args[0])))
        elif sides := equation(event):
            left, right, equal = sides
            unified = facts.equal.get(left) is right or facts.equal.get(right) is left
            if left.op == "kind":
                yield row(math(left), " = " if equal else " ≠ ", self._error_kind(right))
            elif not (equal and (unified or (left.op == "length" and math(left) == math(right)))):
                yield math.spelt_out(Expr("==" if equal else "!=", left, right))
        elif op == "raises" and args[0].op == "ask":
            return  # the premise itself shows how it ends
        elif op == "raises":
            yield row(
                math.spelt_out(args[0]), prose(f" raises {'' if event.truth else 'no '}{args[1].__name__}")
            )
        elif op in _OPPOSITE:
            yield math.spelt_out(Expr(op if event.truth else _OPPOSITE[op], *args))
        elif args[0] in facts.filled:
            if facts.shape(args[0]) == "open":
                yield row(math(Expr("length", args[0])), " ≥ 1")
        elif test := kind_test(event.condition):
            value, kinds, noun = test
            if event.truth:
                yield from self._is(value, noun, kinds)
            elif facts.may_be(value, kinds) and not self._could_not_be_asked(value, kinds):
                constant = len(kinds) == 1 and kinds[0] in self.conventions.templates and not fields(kinds[0])
                other = row(" ≠ ", math(Expr("new", kinds[0]))) if constant else None
                yield row(math(value), other or prose(f" is not {_indefinite(noun)}"))
        else:
            yield self._truth(args[0], event.truth)

    def _could_not_be_asked(self, subject: Expr, kinds: tuple[type, ...]) -> bool:
        """That a term takes a step says already that it has none of the forms that take none."""
        asked = {x.expr.args[0] for x in self.premises if x.expr.args[1] is subject and not x.caught}
        return self.math.language is not None and any(
            not any(rule.judgment is step and issubclass(rule.form, kinds) for rule in self.conventions.rules)
            for step in asked
            if step.final is not None
        )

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


def _computed_in_term(expr: Expr) -> list[Expr]:
    """What is worked out to fill a literal. Written in place, `n₁ + n₂` would read as the term that adds."""
    if expr.op != "new" or not issubclass(expr.args[0], Term):
        return []
    return [
        x for x in expr.args[1:] if x.op in (*OPERATORS, "neg") or (x.op == "call" and x.args[0].notation)
    ]


def _enclosed(expr: Expr, written: Math) -> Math:
    return row("(", written, ")") if expr.op in COMPARISONS else written


def _absence(condition: Expr) -> Expr | None:
    """The read of a variable of σ, if this tests that it has given its default of None."""
    op, args = condition.op, condition.args
    tested = args[0] if op == "is" and args[1:] == (type(None),) else None
    return tested if tested and tested.op == "get" and tested.args[2] is const(None) else None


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
