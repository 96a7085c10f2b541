"""What a program does when it runs rightly, in terms coarse enough to say which others would meet the same bug."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import isfinite
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from rhosigma.judgments.driving import Answering, driven
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Derivation, Premise, RuleFunction, apply, is_premise
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Seq, parts
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, subterms
from rhosigma.properties.audit.dialects.dialect import function_and_call, is_sequence, key_of, sequence_key
from rhosigma.properties.audit.observations import Question
from rhosigma.properties.audit.spellings import is_atom, meaning
from rhosigma.properties.search.grammar.edits import atoms, contents, positions
from rhosigma.properties.search.infer.harness import outcome_of
from rhosigma.properties.search.infer.profile import Profile, profile_of

ODD_KINDS = frozenset(["negative", "large", "fraction", "decimal"])
ASSIGNS_THE_TOP_LEVEL = "assigns a top-level name"
HIDES_THE_TOP_LEVEL = "hides a top-level name"
PASSES_A_PRIMITIVE = "passes a primitive"
_LIMITS = Limits(steps=10_000)
_FOUND: WeakKeyDictionary[Question, "Traits"] = WeakKeyDictionary()


class Step(NamedTuple):
    """One use of a rule: the kinds of value that it got and gave, or its error; and the length of its list."""

    rule: str
    operands: frozenset[str]
    result: str
    length: int

    @property
    def edges(self) -> list[Hashable]:
        """Its rule, with each odd kind of number that it had to do with."""
        return [(self.rule, kind) for kind in ODD_KINDS.intersection((self.result, *self.operands))]

    @property
    def on_any_kind(self) -> Hashable:
        return self.rule, self.length, self.result.startswith("error")


@dataclass(frozen=True)
class Traits:
    """`steps` come in the order in which they end. `marks` are what the text shows, such as a name bound twice."""

    steps: tuple[Step, ...]
    marks: frozenset[Hashable]
    every: frozenset[Hashable]
    """Those; each rule with how often it is used, up to twice; its `shapes`; and what it gives, or where it fails."""


def traits_of(language: Language, asked: Question) -> Traits:
    if asked not in _FOUND:
        steps, marks = _steps(language, asked.term), frozenset(_marks(profile_of(language), asked.term))
        ending = [("gives", kind_given(language, asked)), *around_the_error(language, asked)]
        written = shapes(profile_of(language), asked.term)
        _FOUND[asked] = Traits(
            tuple(steps), marks, frozenset([*_summed_up(steps), *marks, *ending, *written])
        )
    return _FOUND[asked]


def traits_under(wrong: Language, true: Language, asked: Question) -> frozenset[Hashable]:
    """A mistake may lead a run to a defect that the right run never meets."""
    return traits_of(true, asked).marks.union(_summed_up(_steps(wrong, asked.term)))


def shapes(profile: Profile, term: Term) -> Iterator[tuple[object, ...]]:
    """What a parser may not know: each form with the length of its list, and each top-level name as a variable."""
    for part, route in positions(term):
        if lengths := [len(x) for x in parts(part) if isinstance(x, Seq)]:
            yield "is written", key_of(profile, part), min(max(lengths), 3)
        for _, name in contents(part, "name"):
            if name in profile.globals and not (route and _is_called(profile, part, route[0])):
                yield "is a variable", name


def meddles(language: Language, asked: Question) -> bool:
    """Does it hide or assign a primitive? Only a defect in that should have such a witness."""
    return not traits_of(language, asked).marks.isdisjoint((HIDES_THE_TOP_LEVEL, ASSIGNS_THE_TOP_LEVEL))


def _summed_up(steps: list[Step]) -> Iterator[Hashable]:
    yield from steps
    yield from (step.on_any_kind for step in steps)
    yield from (edge for step in steps if "error" not in step.result for edge in step.edges)
    for rule, count in Counter(step.rule for step in steps).items():
        yield from ((rule, n) for n in range(1, min(count, 2) + 1))


def kind_given(language: Language, asked: Question) -> str:
    expected = asked.expected
    return _kind(language, expected.result) if expected.status == "value" else expected.ending


def around_the_error(language: Language, asked: Question) -> list[Hashable]:
    """Each form that has the place of the program's error inside an operand, the outermost first."""
    place, profile = asked.expected.span, profile_of(language)
    spans = ((part, part.span) for part in subterms(asked.term) if place and part.span and part.span != place)
    around = (part for part, span in spans if place and span.start <= place.start and place.end <= span.end)
    return [("fails inside", key_of(profile, part)) for part in around]


def is_hosts_arithmetic(language: Language, asked: Question) -> bool:
    """Whether a decimal times 0 is exact, and how an infinity is written, is the host's choice and no student's."""
    if not any(type(literal) is float for literal in atoms(asked.term, "literal")):
        return False
    return any(
        step.result == "infinite" or (step.result == "number" and step.operands == {"decimal", "number"})
        for step in traits_of(language, asked).steps
        if step.rule in _arithmetic(profile_of(language))
    )


@lru_cache(maxsize=64)
def _arithmetic(profile: Profile) -> frozenset[str]:
    numeric = [one for one in profile.binary if set(one.accepts.values()) == {((int,),)}]
    return frozenset(rule for one in numeric for rule in one.rules) - scaffolding(profile)


@lru_cache(maxsize=64)
def scaffolding(profile: Profile) -> frozenset[str]:
    """The rules that nearly every program needs: of constants, variables, binding, calls, sequences and lists."""
    language = profile.harness.language
    rules = {rule.name for rule in language.rules if issubclass(rule.form, Seq) or is_leaf(rule)}
    for signature in (*(function_and_call(profile) or ()), *profile.working):
        key = signature.head or signature.shape.form
        binds = any(shape.form is key for shape, _ in profile.binders[:1])
        if binds or key == sequence_key(profile) or signature in (function_and_call(profile) or ()):
            rules |= signature.rules
    return frozenset(rules)


def is_leaf(rule: Rule) -> bool:
    return issubclass(rule.form, Term) and not rule.operands


@lru_cache(maxsize=64)
def writers(profile: Profile) -> frozenset[str]:
    return frozenset(rule.name for rule in profile.harness.language.rules if "write" in rule.mentions.names)


def _steps(language: Language, term: Term) -> list[Step]:
    steps: list[Step] = []

    def watched(rule: Rule, function: RuleFunction) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Any) -> Derivation:
            got = [context] if rule.judgment is apply else []
            waiting = False

            def ask(premise: Premise) -> Answering:
                nonlocal waiting
                waiting = True
                answer = yield premise
                got.append(answer[0])
                waiting = False
                return answer

            def note(result: str) -> None:
                values = [x for value in got for x in (value if isinstance(value, Seq) else [value])]
                lists = [len(x) for x in (*parts(subject), *got) if isinstance(x, Seq)]
                kinds = frozenset(_kind(language, value) for value in values)
                steps.append(Step(rule.name, kinds, result, min(max(lists, default=1), 3)))

            try:
                out = yield from driven(function(subject, context, σ), ask)
            except ProgramError as error:
                if not waiting:
                    note(f"error: {error.kind}")
                raise
            note("" if is_premise(out) else _kind(language, out[0]))
            return out  # type: ignore[no-any-return]

        return application

    table = {rule.key: watched(rule, language.functions[rule.key]) for rule in language.rules}
    outcome_of(language, term, table, _LIMITS)
    return steps


def _kind(language: Language, value: Any) -> str:
    if type(value) is int:
        return "large" if abs(value) >= 2**31 - 1 else "negative" if value < 0 else "number"
    if type(value) is float:
        return "decimal" if isfinite(value) else "infinite"
    if isinstance(value, bool | str | Fraction):
        return {bool: "boolean", str: "string"}.get(type(value), "fraction")
    try:
        text = language.wording.show(value)
    except TypeError:
        return "other"
    return "other" if is_atom(text) else meaning(text).replace("primitive", "function")


def _is_called(profile: Profile, name: Term, parent: Term) -> bool:
    """Is it the primitive that `parent` calls, and no operand of that?"""
    return isinstance(key_of(profile, parent), str) and contents(parent)[0][1] is name


def _marks(profile: Profile, term: Term) -> Iterator[Any]:
    writing = {one.head or one.shape.form for one in profile.working if one.writes}
    assigning = {one.shape.form for one in profile.signatures if one.uses}
    primitives = {one.head for one in profile.signatures}
    fixed = profile.globals.keys() - profile.numeric_globals
    bound: list[str] = []
    for part, route in positions(term):
        names = [name for _, name in contents(part, "name")]
        if contents(part) and type(part) not in assigning:
            bound += names
        elif contents(part) and fixed.intersection(names):
            yield ASSIGNS_THE_TOP_LEVEL
        elif primitives.intersection(names) and not (route and _is_called(profile, part, route[0])):
            yield PASSES_A_PRIMITIVE
        is_operand = route and not is_sequence(profile, route[0]) and not contents(route[0], "name")
        if route and is_operand and any(key_of(profile, inner) in writing for inner in subterms(part)):
            yield "writes in an operand", key_of(profile, route[0])
    if len(set(bound)) < len(bound) or set(profile.numeric_globals).intersection(bound):
        yield "hides a name"
    if fixed.intersection(bound):
        yield HIDES_THE_TOP_LEVEL
