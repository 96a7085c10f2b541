"""The misconception that there is one environment, in which each binding overwrites the last of its name.

That environment changes as the program runs, so it lives in the store: each binding adds a new version of it.
"""

from collections.abc import Callable
from typing import Any

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment, as_generator, value_of
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.primitives import primitive
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.values import Loc, Value
from rhosigma.semantics.common.forms import Assign, Var
from rhosigma.semantics.variants.making import instead_of, misconception, true_rule


class Globals(Value):
    env: Env


latest = Judgment("latest-globals")
"""A location; it gives the environment of the last `Globals` before it, or else its context."""


@primitive(notation="only({0}, {1})")
def only(ρ: Env, names: Seq[Name]) -> Env:
    return Env({name: ρ.lookup(name) for name in names})


def published(added: Env, σ0: Store) -> Any:
    """The store in which the one environment has these bindings too."""
    bound, σ1 = yield latest(σ0.fresh(), EMPTY_ENV, σ0)
    return σ1.allocate(Globals(bound.merge(added)))[1]


def binding(true: Rule, names: Callable[[Any], Seq[Name]]) -> Rule:
    """`true` ends by running a body with the `names` of its subject bound."""

    def bind(subject: Any, context: Any, σ0: Store) -> Derivation:
        """What is bound here goes into the one environment, and stays there after the body."""
        tail: Any = yield from as_generator(true(subject, context, σ0))
        _, body, ρ, σ1 = tail
        σ2 = yield from published(only(ρ, names(subject)), σ1)
        return value_of(body, ρ, σ2)

    return instead_of(true, bind)


def looking_up(true: Rule) -> Rule:
    def look_up(e: Term, ρ: Env, σ0: Store) -> Derivation:
        """A name means whatever was last bound to it, anywhere in the program."""
        bound, σ1 = yield latest(σ0.fresh(), EMPTY_ENV, σ0)
        return (yield from as_generator(true(e, ρ.merge(bound), σ1)))

    return instead_of(true, look_up)


def its_name(let: Any) -> Seq[Name]:
    return seq([let.name])


def its_param(f: Any) -> Seq[Name]:
    return seq([f.param])


def flat_environment(language: Language, *changed: Rule) -> Variant:
    """`changed` has each rule of `language` that binds a name, under `binding`."""
    first = extent(language.store).stop

    @rule(of=latest)
    def latest_globals(l: Loc, ρ: Env, σ: Store) -> Conclusion:
        """The one environment is its latest version in the store."""
        if l.index <= first:
            return ρ, σ
        held = σ.read(l.plus(-1))
        if isinstance(held, Globals):
            return held.env, σ
        return latest(l.plus(-1), ρ, σ)

    uses = [
        looking_up(true_rule(language, form)) for form in (Var, Assign) if form in language.syntax.templates
    ]
    summary = "there is one environment, and a binding outlives its scope"
    return misconception("flat-environment", summary, *changed, *uses, latest_globals)
