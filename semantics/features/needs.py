"""What a feature asks of a language: its family, and how it binds a name."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import LimitReached, Malformed, ProgramError, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.features import Misfit
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.judgments.wording import Wording
from rhosigma.semantics import iref, letmutable
from rhosigma.semantics.common.forms import Const, Let
from rhosigma.semantics.common.functions import LetAll
from rhosigma.semantics.syntax.infix import InfixSyntax

Locating = Callable[[Name, Env, Store], tuple[Loc, Store]]


class Binding(NamedTuple):
    """What a name denotes when `let` binds it to a value, and what several names do."""

    denote: Callable[[Expressed, Store], tuple[Any, Store]]
    denote_each: Callable[[Seq[Expressed], Store], tuple[Seq[Any], Store]]


def _itself(v: Any, σ: Store) -> tuple[Any, Store]:
    return v, σ


def _new_location(v: Expressed, σ: Store) -> tuple[Loc, Store]:
    return σ.allocate(v)


def _new_locations(vs: Seq[Expressed], σ: Store) -> tuple[Seq[Loc], Store]:
    return σ.allocate_each(vs)


VALUES, LOCATIONS = Binding(_itself, _itself), Binding(_new_location, _new_locations)


class _Here(Term):
    """Its value is the environment in which it runs."""


def has(language: Language, *forms: type[Term]) -> bool:
    return all(form in language.syntax.templates for form in forms)


def is_from(language: Language | None, name: str) -> bool:
    """Is it the language of this name, or built on that?"""
    while language and language.name != name:
        language = language.parent
    return language is not None


def require_eopl(language: Language) -> None:
    if not isinstance(language.syntax, InfixSyntax):
        raise Misfit("its forms are written as in EOPL, and not as S-expressions")
    if value_of not in language.judgments:
        raise Misfit("it adds expressions that run by value-of, and this language has none")


def binding_of(language: Language) -> Binding:
    """It is found by running the language's own `let`."""
    require_eopl(language)
    x = Name("x")
    let = Let(x, Const(1), _Here()) if has(language, Let) else LetAll(seq([x]), seq([Const(1)]), _Here())
    table = language.functions | {
        (value_of, Const): lambda e, ρ, σ: (e.value, σ),
        (value_of, _Here): lambda e, ρ, σ: (ρ, σ),
    }
    try:
        ρ, σ = evaluate(language, value_of(let, language.env, language.store), Limits(steps=100), table)
        denoted = ρ.lookup(x)
        if denoted == 1 or (type(denoted) is Loc and σ.read(denoted) == 1):
            return VALUES if denoted == 1 else LOCATIONS
    except (ProgramError, LimitReached, RuleBug, Malformed, AttributeError):
        pass
    raise Misfit("it needs EOPL's `let`, which binds a name to a value or to a location that holds one")


def locating(language: Language) -> Locating:
    """How the language finds a variable's location."""
    if binding_of(language) is LOCATIONS:
        return iref.location
    if has(language, letmutable.LetMutable):
        return letmutable.location
    raise Misfit("it needs variables that name locations, and here they name values")


def reworded(language: Language, **more: Any) -> Wording:
    """The language's wording, with more `messages`, `nouns` or `printers`."""
    old = language.wording
    changes: dict[str, Any] = {name: {**getattr(old, name), **added} for name, added in more.items()}
    return replace(old, **changes)
