"""Giving programs their inputs in their own language: commands that assign the variables of σ go first."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import field_types, item_type, seq
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.store import variables
from rhosigma.judgments.terms import Name, Term, belongs, is_term_type
from rhosigma.judgments.values import Number

_BRIEFLY = Limits(steps=200)
_STEPS_FOR_EACH = 100


def with_inputs(
    language: Language,
    programs: tuple[Term, Term],
    given: Mapping[str, int],
    outcomes: tuple[Outcome, Outcome],
    fuel: int,
) -> tuple[str, ...]:
    """Two whole programs whose texts run to these outcomes; none if the language has no forms to write them with."""
    assignments = [next(_assignments(language, name, n), None) for name, n in given.items()]
    if not (assignments and all(assignments)):
        return ()
    limits = Limits(steps=fuel and fuel + _STEPS_FOR_EACH * len(given))
    for form, hints in _forms(language, language.syntax.start):
        texts = []
        for program, outcome in zip(programs, outcomes, strict=True):
            whole: Any = program
            for assignment in reversed(assignments):
                whole = whole and _joined(form, hints, assignment, whole)
            with suppress(RuleBug):
                if whole and run(language, text := language.show(whole), limits) == outcome:
                    texts.append(text)
        if len(texts) == 2:
            return tuple(texts)
    return ()


def _forms(language: Language, category: Any) -> list[tuple[Any, list[Any]]]:
    forms = (form for form in language.syntax.templates if belongs(form, category))
    return [(form, list(field_types(form).values())) for form in forms]


def _joined(form: Any, hints: list[Any], first: Any, second: Any) -> Any:
    """The two in one term of this form, if it takes two, or a list, or one and a list."""
    if not hints or not all(belongs(type(term), hint) for term, hint in product((first, second), hints)):
        return None
    match [bool(item_type(hint)) for hint in hints]:
        case [False, False]:
            return form(first, second)
        case [False, True]:
            return form(first, seq([second]))
        case [True]:
            return form(seq([first, second]))
    return None


def _assignments(language: Language, name: str, n: int) -> Iterator[Term]:
    """The programs of one assignment that do nothing but give the variable this value."""
    wanted = variables(language.store).merge(Env({name: n}))
    for form, hints in _forms(language, language.syntax.start):
        if len(hints) == 2 and hints[0] is Name and is_term_type(hints[1]):
            for assignment in (form(name, number) for number in _numbers(language, hints[1], n)):
                with suppress(RuleBug):
                    outcome = run(language, language.show(assignment), _BRIEFLY)
                    if outcome.store and not outcome.output and variables(outcome.store) == wanted:
                        yield assignment


def _numbers(language: Language, category: Any, n: int) -> Iterator[Term]:
    """A literal; or, where there is none for a negative number, a difference from 0."""
    forms = _forms(language, category)
    for literal in (form for form, hints in forms if hints in ([int], [Number])):
        yield literal(n)
        yield from filter(None, (_joined(*one, literal(0), literal(-n)) for one in forms if n < 0))
