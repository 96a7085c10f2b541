"""The variants of `letmutable`, `call-by-value-result` and `statements`."""

from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Conclusion, Derivation, value_of
from rhosigma.judgments.kinds import boolean
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name
from rhosigma.semantics import iref, statements
from rhosigma.semantics.common import functional
from rhosigma.semantics.common.forms import Let, Var
from rhosigma.semantics.letmutable import LetMutable
from rhosigma.semantics.parameter_passing import call_by_reference
from rhosigma.semantics.statements import DoWhile, While, declare, execute
from rhosigma.semantics.variants.assignment import (
    let_aliases_variable,
    parameter_aliases_variable,
    parameter_copies_variable,
)
from rhosigma.semantics.variants.making import misconception
from rhosigma.semantics.variants.scope import dynamic_scope
from rhosigma.semantics.variants.timing import IF_RUNS_BOTH_BRANCHES


@rule(name="let")
def mutable_let(e: Let, ρ: Env, σ: Store) -> Conclusion:
    """Any name that `let` binds can be assigned."""
    return value_of(LetMutable(e.name, e.bound, e.body), ρ, σ)


@rule(name="let")
def aliasing_let(e: Let, ρ: Env, σ0: Store) -> Derivation:
    """A name that is bound to a variable denotes whatever that does."""
    if isinstance(e.bound, Var):
        return value_of(e.body, ρ.bind(e.name, ρ.lookup(e.bound.name)), σ0)
    return (yield from functional.let(e, ρ, σ0))  # type: ignore[no-any-return]


@rule(of=declare, name="variables")
def zeroed(xs: Cons[Name], ρ: Env, σ0: Store) -> Any:
    """Each name gets a new location that holds 0."""
    l, σ1 = σ0.allocate(0)
    return declare(xs.rest, ρ.bind(xs.first, l), σ1)


@rule(of=declare, name="variables")
def not_shadowing(xs: Cons[Name], ρ: Env, σ: Store) -> Any:
    """A name that is already a variable keeps its location."""
    return declare(xs.rest, ρ, σ) if ρ.has(xs.first) else statements.variables(xs, ρ, σ)


@rule(of=execute, name="do-while")
def tests_first(s: DoWhile, ρ: Env, σ: Store) -> Any:
    """The test comes before the body."""
    return execute(While(s.test, s.body), ρ, σ)


@rule(of=execute, name="while")
def runs_once(s: While, ρ: Env, σ0: Store) -> Any:
    """If the test holds, the body runs, once."""
    v, σ1 = yield value_of(s.test, ρ, σ0)
    return execute(s.body, ρ, σ1) if boolean(v) else σ1


def variants(language: Language) -> list[Variant]:
    if language.name == "letmutable":
        own = [
            dynamic_scope(language),
            misconception("let-is-mutable", "any variable that let binds can be assigned", mutable_let),
            let_aliases_variable(aliasing_let),
        ]
    elif language.name == "call-by-value-result":
        own = [
            parameter_aliases_variable(call_by_reference),
            parameter_copies_variable(functional.call, iref.apply_procedure),
        ]
    else:
        return [
            *(one for one in language.variants if one.name in _OF_EXPRESSIONS),
            misconception("variables-start-at-zero", "a declared variable holds 0", zeroed),
            misconception(
                "var-does-not-shadow", "declaring a name again makes no new variable", not_shadowing
            ),
            misconception("do-tests-first", "a do loop tests before its first round", tests_first),
            misconception("while-runs-once", "a loop's body runs at most once", runs_once),
        ]
    return [*own, IF_RUNS_BOTH_BRANCHES]


_OF_EXPRESSIONS = (
    "dynamic-scope",
    "let-binds-in-sequence",
    "parameter-aliases-variable",
    "if-runs-both-branches",
)
