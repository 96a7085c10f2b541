"""Tracing a schema: the language's own rules run on its written parts, and premises about the rest stay open."""

from collections.abc import Callable, Generator, Iterable, Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

from rhosigma.judgments.driving import inlined
from rhosigma.judgments.environment import EMPTY_ENV
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import (
    Answer,
    Premise,
    Prepare,
    apply,
    is_premise,
    packed,
    unpacked,
    value_of,
)
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, Seq, Unknown, field_types, fields, walk
from rhosigma.judgments.order import AGAIN
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Label, Name, Term
from rhosigma.judgments.tracing.paths import Assumed, Concluded, Expr, Trace, Untraceable
from rhosigma.judgments.tracing.tracer import explore, trace
from rhosigma.properties.proof.equivalence import prove_equal
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.proof.trust import doubt
from rhosigma.properties.readings.operand_use import in_order, plan_for
from rhosigma.properties.search.infer.harness import Given
from rhosigma.properties.theorems.schemas import Schemas, is_list

_HINTS: dict[str, Any] = {"expression": Term, "value": Any, "integer": int, "name": Name, "label": Label}
_DEPTH = 25


class Predefined(NamedTuple):
    """A free name. The rules see its `variable` as written, and a premise about that very term gives `value`."""

    variable: Term
    value: Any


def input_types(schemas: Schemas) -> dict[str, Any]:
    hints = {name: schemas.categories.get(name) or _HINTS[role] for name, role in schemas.roles.items()}
    return {name: Seq[hint] if is_list(name) else hint for name, hint in hints.items()}  # type: ignore[valid-type]


def unfold(language: Language, schemas: Schemas, schema: Term, fixed: Mapping[str, Predefined]) -> Trace:
    """Every path through `schema`. The inputs are its metavariables, ρ and σ; `fixed` fills free names.

    A loop is unfolded once, and only where it is the whole schema.
    """
    hints, main = input_types(schemas), language.main
    if main.final is not None:
        raise Untraceable(f"{main} takes small steps, and no proof follows a run of those")
    known = schemas.having("value", "integer")
    if known:
        _require_plain_literals(language)
    for variable, _ in fixed.values():
        _require_plain_look_up(language.by_key[value_of, type(variable)])

    def build(prepare: Prepare) -> Callable[..., Any]:
        unfolder = _Unfolder(language, prepare, fixed.values(), has_values=bool(known))

        def whole(*arguments: Any) -> Any:
            *symbols, ρ, σ = arguments
            filling = {n: Given(x) if n in known else x for n, x in zip(hints, symbols, strict=True)}
            term = schemas.instance(schema, {n: one.variable for n, one in fixed.items()} | filling)
            value, σ = yield from unfolder.answer((main, term, ρ if main.given else EMPTY_ENV, σ), 0)
            return value if len(main.results) == 1 else packed(prepare(unpacked)(value, len(main.results))), σ

        return whole

    return explore(build, [*hints.items(), ("ρ", Seq if len(main.given) > 1 else Any), ("σ", Store)])


def _taken_apart(subject: Any, form: type[Node], names: tuple[str, ...], part: Callable[..., Any]) -> Node:
    """This is read as a rule is, so that its test is a branch of the trace."""
    if not isinstance(subject, form):
        raise TypeError("it applies a value that no rule takes")
    return form(*[part(subject, name) for name in names])


class _Unfolder:
    def __init__(
        self, language: Language, prepare: Prepare, fixed: Iterable[Predefined], *, has_values: bool
    ) -> None:
        self._fixed = {id(variable): value for variable, value in fixed}
        self._language, self._prepare, self._has_values = language, prepare, has_values
        self._taken_apart: Callable[..., Node] = prepare(_taken_apart)
        self._callable = [rule.form for rule in language.rules if rule.judgment is apply]

    def answer(self, premise: Premise, depth: int) -> Generator[Premise, Answer, Answer]:
        judgment, subject, context, σ = premise
        if judgment is value_of and id(subject) in self._fixed:
            return self._fixed[id(subject)], σ
        if type(subject) is Given:
            if judgment is not value_of:
                raise Untraceable(f"a rule asks {judgment.name} about a value's expression; use E there")
            return subject.value, σ
        if judgment is apply and isinstance(subject, Unknown) and len(self._callable) == 1:
            form = self._callable[0]
            subject = self._taken_apart(subject, form, fields(form), getattr)
        rule = self._language.by_key.get((judgment, type(subject)))
        if rule is None or depth > _DEPTH or (depth and _loops(rule)):
            return (yield premise)
        if doubted := doubt(self._language, rule):
            raise Untraceable(f"rule {rule.name}: {doubted.reason}", doubted.place)
        if self._has_values:
            rule = _asking(self._language, rule, trace(rule))
            _refuse_peeking(rule, subject)
        ask = partial(self.answer, depth=depth + 1)
        end = yield from inlined(rule.runnable(self._prepare), subject, context, σ, ask)
        return (yield from ask(end)) if is_premise(end) else end


def _require_plain_literals(language: Language) -> None:
    """A value's metavariable runs no rule, so the rule for a literal must do nothing but give its value."""
    for text in ("1", '"a"', "true"):
        try:
            form = type(language.parse(text))
        except ProgramError:
            continue
        rule = language.by_key.get((value_of, form))
        if rule and not _has_name(form):
            plain = [Concluded(Expr("var", f"e.{name}"), Expr("store", "σ"), False) for name in fields(form)]
            if not all(path.end in plain and not path.events for path in trace(rule).paths):
                raise Untraceable(
                    f"rule {rule.name} does more than give a literal's value; use E for a value"
                )


def _require_plain_look_up(rule: Rule) -> None:
    """Nor does a predefined name run the rule for variables."""
    denoted = Expr("lookup", Expr("var", "ρ"), Expr("var", f"e.{fields(rule.form)[0]}"))
    plain = [
        Concluded(x, Expr("store", "σ"), False) for x in (denoted, Expr("read", Expr("store", "σ"), denoted))
    ]
    paths = trace(rule).paths
    if (
        len(paths) > 1
        or paths[0].end not in plain
        or len(paths[0].did("lookup", "read")) != len(paths[0].events)
    ):
        raise Untraceable(f"rule {rule.name} does more than look a name up, even a predefined one")


@lru_cache(maxsize=256)
def _asking(language: Language, rule: Rule, traced: Trace) -> Rule:
    """A rule that does an operand's work in line is proved to equal one that asks, which can take any value."""
    if not any(isinstance(event, Assumed) for path in traced.paths for event in path.events):
        return rule
    asking = in_order(language, rule, "asking")
    same = plan_for(language, rule).in_line and prove_equal(language, rule, asking, up_to_garbage=False)
    return asking if same == Proof("proved") else rule


def _refuse_peeking(rule: Rule, subject: Node) -> None:
    """A program may write a value as a literal, a variable or a function. A rule that asked which would see none."""
    holders = [
        x for x in fields(type(subject)) if any(type(part) is Given for part in walk(getattr(subject, x)))
    ]
    given = {Expr("var", f"e.{name}") for name in holders}
    for test in (part for path in trace(rule).paths for whole in path.expressions() for part in whole.walk()):
        forms = (
            test.args[1:] if test.op == "is" else test.args[0].types if test.op in ("holds", "check") else ()
        )
        peeks = test.op in ("==", "!=", "call") or any(issubclass(form, Term) for form in forms)
        if peeks and not given.isdisjoint(test.walk(stop_at=("result", "read", "lookup"))):
            raise Untraceable(f"rule {rule.name} looks at how an operand is written; use E there")
        if any(issubclass(form, Term) for form in forms) and any(
            x.op == "field" for x in test.args if type(x) is Expr
        ):
            raise Untraceable(f"rule {rule.name} looks at how a part of a term is written; use E for a value")


def _has_name(form: type[Node]) -> bool:
    return Name in field_types(form).values()


def _loops(rule: Rule) -> bool:
    return any(AGAIN in stage.choices for stage in rule.order)
