"""Tracing a schema: the language's own rules run on its written parts, and premises about the rest stay open."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import suppress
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
from rhosigma.judgments.syntax import Syntax
from rhosigma.judgments.terms import Label, Name, Term
from rhosigma.judgments.tracing.paths import Assumed, Concluded, Expr, Trace, Untraceable
from rhosigma.judgments.tracing.recorder import Mode
from rhosigma.judgments.tracing.source import Reads, until_redefined
from rhosigma.judgments.tracing.tracer import explore, trace
from rhosigma.properties.proof.equivalence import prove_equal
from rhosigma.properties.proof.facts.flow import Key
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.proof.trust import doubt
from rhosigma.properties.readings.operand_use import in_order, plan_for
from rhosigma.properties.search.infer.harness import Given
from rhosigma.properties.theorems.schemas import Schemas, is_list

_HINTS: dict[str, Any] = {"expression": Term, "value": Any, "integer": int, "name": Name, "label": Label}
_DEPTH, _MOST_KEPT = 25, 1_000
Consulted = dict[Key, Rule | None]
"""The rule, if any, for each judgment and form that was asked about."""


class Predefined(NamedTuple):
    """A free name. The rules see its `variable` as written, and a premise about that very term gives `value`."""

    variable: Term
    value: Any


class Unfolded(NamedTuple):
    """A schema's trace, and the names of the rules on which it depends."""

    trace: Trace
    rules: set[str]


class _Kept(NamedTuple):
    """Languages share rules, and so a schema often unfolds as it did in the last. `fixed` keeps its values alive."""

    trace: Trace
    consulted: Consulted
    reads: Reads
    fixed: object

    @property
    def rules(self) -> list[Rule]:
        return [rule for rule in self.consulted.values() if rule]

    def serves(self, language: Language) -> bool:
        has_them = all(language.by_key.get(key) is rule for key, rule in self.consulted.items())
        return has_them and not any(doubt(language, rule) for rule in self.rules) and self.reads.are_current()


_UNFOLDED: dict[tuple[object, ...], _Kept] = {}


def input_types(schemas: Schemas) -> dict[str, Any]:
    hints = {name: schemas.categories.get(name) or _HINTS[role] for name, role in schemas.roles.items()}
    return {name: Seq[hint] if is_list(name) else hint for name, hint in hints.items()}  # type: ignore[valid-type]


def unfold(language: Language, schemas: Schemas, schema: Term, fixed: Mapping[str, Predefined]) -> Unfolded:
    """Every path through `schema`. The inputs are its metavariables, ρ and σ; `fixed` fills free names.

    A loop is unfolded once, and only where it is the whole schema.
    """
    hints, main = input_types(schemas), language.main
    if main.final is not None:
        raise Untraceable(f"{main} takes small steps, and no proof follows a run of those")
    known = schemas.having("value", "integer")
    looked_up = [language.by_key[value_of, type(variable)] for variable, _ in fixed.values()]
    used = {rule.name for rule in (*(_plain_literals(language) if known else ()), *looked_up)}
    for rule in looked_up:
        _require_plain_look_up(rule)

    key = (
        (main, *(rule.form for rule in language.rules if rule.judgment is apply)),
        tuple(type(x) if isinstance(x, Node) else repr(x) for x in walk(schema)),
        tuple((name, hint, name in known) for name, hint in hints.items()),
        tuple((name, type(x.variable), id(x.value)) for name, x in fixed.items()),
    )
    if (before := _UNFOLDED.get(key)) and before.serves(language):
        return Unfolded(before.trace, used | {rule.name for rule in before.rules})
    consulted: Consulted = {}
    replaced: list[Rule] = []

    def build(prepare: Prepare) -> Callable[..., Any]:
        unfolder = _Unfolder(language, prepare, fixed.values(), consulted, replaced, has_values=bool(known))

        def whole(*arguments: Any) -> Any:
            *symbols, ρ, σ = arguments
            filling = {n: Given(x) if n in known else x for n, x in zip(hints, symbols, strict=True)}
            term = schemas.instance(schema, {n: one.variable for n, one in fixed.items()} | filling)
            value, σ = yield from unfolder.answer((main, term, ρ if main.given else EMPTY_ENV, σ), 0)
            return value if len(main.results) == 1 else packed(prepare(unpacked)(value, len(main.results))), σ

        return whole

    inputs = [*hints.items(), ("ρ", Seq if len(main.given) > 1 else Any), ("σ", Store)]
    traced = explore(build, inputs, mode := Mode())
    if replaced:  # that such a rule equals one that asks is proved of the whole language
        return Unfolded(traced, {rule.name for rule in language.rules})
    if len(_UNFOLDED) > _MOST_KEPT:
        _UNFOLDED.clear()
    _UNFOLDED[key] = made = _Kept(traced, consulted, mode.reads, fixed)
    return Unfolded(traced, used | {rule.name for rule in made.rules})


def _taken_apart(subject: Any, form: type[Node], names: tuple[str, ...], part: Callable[..., Any]) -> Node:
    """This is read as a rule is, so that its test is a branch of the trace."""
    if not isinstance(subject, form):
        raise TypeError("it applies a value that no rule takes")
    return form(*[part(subject, name) for name in names])


class _Unfolder:
    def __init__(
        self,
        language: Language,
        prepare: Prepare,
        fixed: Iterable[Predefined],
        consulted: Consulted,
        replaced: list[Rule],
        *,
        has_values: bool,
    ) -> None:
        self._fixed = {id(variable): value for variable, value in fixed}
        self._language, self._prepare, self._has_values = language, prepare, has_values
        self._consulted, self._replaced = consulted, replaced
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
        rule = self._consulted[judgment, type(subject)] = self._language.by_key.get((judgment, type(subject)))
        if rule is None or depth > _DEPTH or (depth and _loops(rule)):
            return (yield premise)
        if doubted := doubt(self._language, rule):
            raise Untraceable(f"rule {rule.name}: {doubted.reason}", doubted.place)
        if self._has_values:
            own, rule = rule, _asking(self._language, rule, trace(rule))
            self._replaced += [own] * (rule is not own)
            _refuse_peeking(rule, subject)
        ask = partial(self.answer, depth=depth + 1)
        end = yield from inlined(rule.runnable(self._prepare), subject, context, σ, ask)
        return (yield from ask(end)) if is_premise(end) else end


def _plain_literals(language: Language) -> Iterator[Rule]:
    """A value's metavariable runs no rule, so the rule for a literal must do nothing but give its value."""
    for form in _literal_forms(language.syntax):
        rule = language.by_key.get((value_of, form))
        if rule and not _has_name(form):
            plain = [Concluded(Expr("var", f"e.{name}"), Expr("store", "σ"), False) for name in fields(form)]
            if not all(path.end in plain and not path.events for path in trace(rule).paths):
                raise Untraceable(
                    f"rule {rule.name} does more than give a literal's value; use E for a value"
                )
            yield rule


@lru_cache(maxsize=64)
def _literal_forms(syntax: Syntax) -> list[type[Term]]:
    forms = []
    for text in ("1", '"a"', "true"):
        with suppress(ProgramError):
            forms.append(type(syntax.parse(text)))
    return forms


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


@until_redefined
def _asking(language: Language, rule: Rule, traced: Trace) -> Rule:
    """A rule that does an operand's work in line is proved to equal one that asks, which can take any value."""
    if not any(isinstance(event, Assumed) for path in traced.paths for event in path.events):
        return rule
    asking = in_order(language, rule, "asking")
    same = plan_for(language, rule).in_line and prove_equal(language, rule, asking, up_to_garbage=False)
    return asking if same == Proof("proved") else rule


def _refuse_peeking(rule: Rule, subject: Node) -> None:
    """A program may write a value as a literal, a variable or a function. A rule that asked which would see none."""
    for looked_at in _looks(trace(rule)):
        if looked_at is None:
            raise Untraceable(f"rule {rule.name} looks at how a part of a term is written; use E for a value")
        if any(type(part) is Given for name in looked_at for part in walk(getattr(subject, name))):
            raise Untraceable(f"rule {rule.name} looks at how an operand is written; use E there")


@lru_cache(maxsize=1024)
def _looks(traced: Trace) -> list[list[str] | None]:
    """For each test that may see how a term is written, the fields that it has; and None if it has a part of a term."""
    own = dict(zip(traced.inputs[0].args[1:], fields(traced.inputs[0].args[0]), strict=True))
    found: list[list[str] | None] = []
    for test in Expr("tuple", *(x for path in traced.paths for x in path.expressions())).walk():
        forms = (
            test.args[1:] if test.op == "is" else test.args[0].types if test.op in ("holds", "check") else ()
        )
        of_terms = any(issubclass(form, Term) for form in forms)
        if of_terms or test.op in ("==", "!=", "call"):
            found.append([own[x] for x in test.walk(stop_at=("result", "read", "lookup")) if x in own])
        if of_terms and any(x.op == "field" for x in test.args if type(x) is Expr):
            found.append(None)
    return found


def _has_name(form: type[Node]) -> bool:
    return Name in field_types(form).values()


def _loops(rule: Rule) -> bool:
    return any(AGAIN in stage.choices for stage in rule.order)
