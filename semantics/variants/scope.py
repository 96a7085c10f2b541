"""Misconceptions about what a function keeps of the place where it was made."""

from dataclasses import replace
from typing import Any

from rhosigma.judgments.environment import Env, Procedure
from rhosigma.judgments.judgment import Derivation, apply, value_of
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.nodes import Seq, seq, walk
from rhosigma.judgments.primitives import primitive
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.values import Expressed
from rhosigma.semantics.common.copying import copy_field, copy_fields, copy_no_fields
from rhosigma.semantics.common.forms import Assign, Call, Var
from rhosigma.semantics.common.functions import App, Closure
from rhosigma.semantics.variants.making import Premises, instead_of, misconception, true_rule


def dynamic_scope(language: Language) -> Variant:
    unary = (value_of, Call) in language.by_key
    true = true_rule(language, Call if unary else App)
    moved = _procedure_in if (apply, Procedure) in language.by_key else _closure_in

    def call(e: Term, ρ: Env, σ0: Store) -> Derivation:
        """The function forgets its own environment, and runs in the caller's."""
        _, f, argument, σ1 = yield from true(e, ρ, σ0)
        return apply(moved(f, ρ), argument, σ1)

    summary = "a function's body sees its caller's variables"
    return misconception("dynamic-scope", summary, instead_of(true, call))


def _procedure_in(f: Any, ρ: Env) -> Expressed:
    return Procedure(f.param, f.body, ρ)


def _closure_in(f: Any, ρ: Env) -> Expressed:
    return Closure(f.params, f.body, ρ) if isinstance(f, Closure) else f


@primitive(notation="variables({0}, {1})")
def variables(code: Term | Seq[Term], ρ: Env) -> Seq[Name]:
    """The names in `code` that `ρ` binds to a location."""
    used = sorted({part.name for part in walk(code) if isinstance(part, (Var, Assign))})
    return seq([name for name in used if ρ.has(name) and not isinstance(ρ.lookup(name), Procedure)])


def snapshot(code: Term | Seq[Term], ρ: Env, σ0: Store) -> Premises:
    """`ρ`, with each variable of `code` copied to a new location."""
    copies, σ1 = yield copy_fields(variables(code, ρ), ρ, σ0)
    return ρ.merge(copies), σ1


def closure_copies_variables(true: Rule, *others: Rule) -> Variant:
    """`true` is the rule that makes a function."""

    def function(e: Any, ρ0: Env, σ0: Store) -> Derivation:
        """The function keeps its own copy of each variable, with the value that it has now."""
        ρ1, σ1 = yield from snapshot(e.body, ρ0, σ0)
        return true(e, ρ1, σ1)  # type: ignore[no-any-return]

    return misconception(
        "closure-copies-variables",
        "a function copies the values of the variables around it",
        instead_of(true, function),
        *others,
        replace(copy_no_fields, name="copy-no-variables"),
        replace(copy_field, name="copy-variable"),
    )
