"""Tracing a schema: the language's own rules run on its written parts, and premises about the rest stay open."""

from collections.abc import Callable, Generator
from typing import Any

from judgments.language import Language
from judgments.nodes import Node, Seq, Unknown, field_types, fields, walk
from judgments.order import AGAIN
from judgments.rules import Answer, Premise, Prepare, Rule, apply, as_generator, is_premise, value_of
from judgments.store import Store
from judgments.terms import Label, Name, Term
from judgments.tracing.paths import Expr, Trace, Untraceable
from judgments.tracing.tracer import explore, trace
from properties.readings.operand_use import operand_of
from properties.search.lab import Given
from properties.theorems.schemas import Filling, Schemas, is_list

_HINTS: dict[str, Any] = {"expression": Term, "value": Any, "integer": int, "name": Name, "label": Label}
_DEPTH = 25


def unfold(language: Language, schemas: Schemas, schema: Term, fixed: Filling) -> Trace:
    """Every path through `schema`. The inputs are its metavariables, ρ and σ; `fixed` fills free names.

    A loop is unfolded once, and only where it is the whole schema.
    """
    hints = {name: _HINTS[role] for name, role in schemas.roles.items()}
    inputs = [(name, Seq[hint] if is_list(name) else hint) for name, hint in hints.items()]  # type: ignore[valid-type]
    known = schemas.having("value", "integer")

    def build(prepare: Prepare) -> Callable[..., Any]:
        unfolder = _Unfolder(language, prepare)

        def whole(*arguments: Any) -> Any:
            *symbols, ρ, σ = arguments
            filling = {n: Given(x) if n in known else x for n, x in zip(hints, symbols, strict=True)}
            term = schemas.instance(schema, {**fixed, **filling})
            return unfolder.answer(value_of(term, ρ, σ), 0)

        return whole

    return explore(build, [*inputs, ("ρ", Any), ("σ", Store)])


def _taken_apart(subject: Any, form: type[Node], names: tuple[str, ...], part: Callable[..., Any]) -> Node:
    """This is sealed like a rule, so that its test is a branch of the trace."""
    if not isinstance(subject, form):
        raise TypeError("it applies a value that no rule takes")
    return form(*[part(subject, name) for name in names])


class _Unfolder:
    def __init__(self, language: Language, prepare: Prepare) -> None:
        self._language, self._prepare = language, prepare
        self._taken_apart: Callable[..., Node] = prepare(_taken_apart)  # type: ignore[arg-type]
        self._callable = [rule.form for rule in language.rules if rule.judgment is apply]

    def answer(self, premise: Premise, depth: int) -> Generator[Premise, Answer, Answer]:
        judgment, subject, context, σ = premise
        if type(subject) is Given:
            return subject.value, σ
        if judgment is apply and isinstance(subject, Unknown) and len(self._callable) == 1:
            form = self._callable[0]
            subject = self._taken_apart(subject, form, fields(form), getattr)
        rule = self._language.by_key.get((judgment, type(subject)))
        if rule is None or depth > _DEPTH or (depth and _loops(rule)):
            return (yield premise)
        _refuse_peeking(rule, subject)
        running = as_generator(rule.runnable(self._prepare)(subject, context, σ))
        answer: Any = None
        while True:
            try:
                inner = running.send(answer)
            except StopIteration as concluded:
                end = concluded.value
                return (yield from self.answer(end, depth + 1)) if is_premise(end) else end
            if not is_premise(inner):
                raise TypeError("it yields something that is not a premise")
            answer = yield from self.answer(inner, depth + 1)


def _refuse_peeking(rule: Rule, subject: Node) -> None:
    """A value is no variable, but it may be written as a literal, and a rule that looked for one would miss it."""
    given = {name for name in rule.operands if any(type(x) is Given for x in walk(getattr(subject, name)))}
    for path in trace(rule).paths if given else ():
        for part in (part for whole in path.expressions() for part in whole.walk()):
            for seen in part.args if _may_find_literal(part) else ():
                if isinstance(seen, Expr) and (found := operand_of(seen)) and found[0] in given:
                    raise Untraceable(f"rule {rule.name} looks at how `{found[0]}` is written; use E there")


def _may_find_literal(test: Expr) -> bool:
    if test.op == "is":
        return not all(
            issubclass(form, Term) and Name in field_types(form).values() for form in test.args[1:]
        )
    return test.op in ("holds", "==", "!=", "call")


def _loops(rule: Rule) -> bool:
    return any(AGAIN in stage.choices for stage in rule.order)
