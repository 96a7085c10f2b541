"""Which theorems concern which language."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term
from rhosigma.properties.theorems.catalogue import (
    assignment,
    boxes,
    features,
    loops,
    order,
    pairs,
    passing,
    sugar,
    tables,
    translations,
    update,
    value_result,
)
from rhosigma.properties.theorems.theorem import Theorem
from rhosigma.properties.waivers import CLAIMS, Waiver
from rhosigma.semantics.catalogue import FEATURES, builtin, builtin_feature

_BY_VALUE = (sugar.IREF_LET, *assignment.EOPL_ASSIGNMENT)
_STATED: dict[str, Sequence[Theorem]] = {
    "eref": (sugar.EREF_LET, *assignment.REFERENCES, order.WITH_A_STORE),
    "iref": (*_BY_VALUE, *translations.IREF, order.WITH_A_STORE),
    "mutable-pairs": (*_BY_VALUE, *assignment.HALVES, *pairs.PAIRS),
    "arrays": (*_BY_VALUE, *assignment.HALVES, *assignment.EOPL_ARRAYS),
    **{
        f"call-by-{way}": (assignment.EOPL_ASSIGNMENT[0], *passing.contrasts(way))
        for way in ("reference", "name", "need")
    },
    "call-by-value-result": (
        assignment.EOPL_ASSIGNMENT[0],
        *value_result.against_reference(builtin("call-by-value-result")),
    ),
    "letmutable": (sugar.IREF_LET, *assignment.LETMUTABLE),
    "statements": loops.STATEMENTS,
    "imp": loops.IMP,
    "bcfae": (sugar.BCFAE_LET, *assignment.BOXES, *boxes.BOXES, *translations.BCFAE, order.WITH_A_STORE),
    "curly": (*update.FUNCTIONAL, sugar.CURLY_LET, *order.WITHOUT_A_STORE),
    "curly-mut": (
        *update.FUNCTIONAL,
        *update.IMPERATIVE,
        *tables.TABLES,
        sugar.CURLY_LET,
        order.WITH_A_STORE,
    ),
    "records": (*sugar.RECORDS, *order.WITHOUT_A_STORE),
    "aaqz6": (sugar.AAQZ6_LET, *assignment.AAQZ6_ASSIGNMENT, *assignment.AAQZ6_ARRAYS, order.WITH_A_STORE),
}


def theorems_for(language: Language) -> list[Theorem]:
    """The theorems stated for `language`, and those of its ancestors that carry over to it.

    A variant or mutant of a language is held to all of that language's theorems, unless it is a built-in sound
    design. A later theorem takes the place of an earlier one with its name.
    """
    stated: dict[str, Theorem] = {}
    line = _lineage(language)
    for ancestor, child in zip(line, [*line[1:], None], strict=True):
        own = list(_STATED[ancestor.name] if _is_builtin(ancestor) else ())
        own += _of_features(ancestor) if not (child and _has_new_feature(child)) else []
        own += ancestor.theorems
        names = [one.name for one in own if isinstance(one, Theorem | Waiver)]
        if len(names) < len(own):
            raise DefinitionError(
                f"the theorems of {ancestor.name} must each be an Equation, an Agreement, a Property, "
                "a Simulation, an Equivalent or waive(...)"
            )
        for one in ancestor.theorems:
            repeatable = isinstance(one, Waiver) and one.name in CLAIMS
            if not repeatable and sum(other.name == one.name for other in ancestor.theorems) > 1:
                raise DefinitionError(f"{ancestor.name} has two theorems named {one.name}")
        for one in own:
            if isinstance(one, Theorem):
                stated[one.name] = replace(one, home=ancestor)
            elif one.name == "symbolic-reading-agrees":
                raise one.mistake("every proof rests on that claim, so it cannot be waived")
            elif one.name not in CLAIMS and not stated.pop(one.name, None):
                raise one.mistake(
                    _no_such(ancestor, one.name, [*CLAIMS, *stated], "claim or inherited theorem")
                )
    return [one for one in stated.values() if one.home and _concerns(one, one.home, language)]


def theorem_named(language: Language, name: str) -> Theorem:
    theorems = {one.name: one for one in theorems_for(language)}
    if name not in theorems:
        raise DefinitionError(_no_such(language, name, list(theorems)))
    return theorems[name]


def _has_new_feature(language: Language) -> bool:
    return bool(language.features) and language.name.endswith(f"+{language.features[-1].name}")


def _of_features(language: Language) -> list[Theorem]:
    """Those of the built-in features that were just added. They are about expressions."""
    base = language
    while base.parent and _has_new_feature(base):
        base = base.parent
    added = [
        one.name
        for one in language.features[len(base.features) :]
        if one.name in FEATURES and one is builtin_feature(one.name)
    ]
    return [
        one for name in added for one in features.BY_FEATURE[name](language) if language.syntax.start is Term
    ]


def _lineage(language: Language) -> list[Language]:
    """From the nearest built-in language, or else the first ancestor, down to `language`."""
    line = [language]
    while not _is_builtin(line[0]) and line[0].parent:
        line.insert(0, line[0].parent)
    return line


def _is_builtin(language: Language) -> bool:
    return language.name in _STATED and language.rules == builtin(language.name).rules


def _concerns(theorem: Theorem, home: Language, language: Language) -> bool:
    designs = [
        f"{home.name}/{one.name}"
        for one in home.variants
        if not one.misconception and (_is_builtin(home) or _has_new_feature(home))
    ]
    same_language = f"{language.name}/".startswith(f"{home.name}/") and language.name not in designs
    same_programs = language.syntax.start is home.syntax.start
    return same_language or (same_programs and theorem.carries_over(home, language))


def _no_such(language: Language, name: str, known: list[str], what: str = "theorem") -> str:
    near = get_close_matches(name, known, 1)
    hint = f"; did you mean {near[0]!r}?" if near else f"; it has {', '.join(known) or 'none'}"
    return f"{language.name} has no {what} {name!r}{hint}"
