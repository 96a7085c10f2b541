"""`multi`: any number of parameters and of bindings. A procedure's `param` is then a list of names."""

from dataclasses import replace
from functools import cache

from rhosigma.judgments.environment import Env, Procedure
from rhosigma.judgments.features import Misfit, feature
from rhosigma.judgments.judgment import Conclusion, Derivation, apply, value_of, values_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.semantics import iref, letrec
from rhosigma.semantics.common import functional
from rhosigma.semantics.common.forms import Call, Let, Proc
from rhosigma.semantics.common.functions import App, Lambda, LetAll
from rhosigma.semantics.features.needs import Binding, binding_of, reworded
from rhosigma.semantics.features.passing import passing_of


class LetrecAll(Term):
    names: Seq[Name]
    params: Seq[Seq[Name]]
    bodies: Seq[Term]
    body: Term


@rule(runs="")
def proc(e: Lambda, ρ: Env, σ: Store) -> Conclusion:
    """A procedure keeps the environment in which it is made, but not the store."""
    return Procedure(e.params, e.body, ρ), σ  # type: ignore[arg-type]


@cache
def let_rule(binding: Binding) -> Rule:
    @rule
    def let(e: LetAll, ρ: Env, σ0: Store) -> Derivation:
        """Every right side runs before any name is bound."""
        vs, σ1 = yield values_of(e.bounds, ρ, σ0)
        ds, σ2 = binding.denote_each(vs, σ1)
        return value_of(e.body, ρ.bind_all(e.names, ds), σ2)

    return let


_LETREC = replace(letrec.letrec, form=LetrecAll)
_REPLACED = (
    functional.proc,
    functional.let,
    iref.let,
    letrec.letrec,
    functional.apply_procedure,
    iref.apply_procedure,
)


@feature
def multi(language: Language) -> Language:
    """any number of parameters and bindings"""
    binding = binding_of(language)
    for key in ((value_of, Proc), (value_of, Let), (value_of, letrec.Letrec), (apply, Procedure)):
        if key not in language.by_key:
            raise Misfit("it needs EOPL's `proc`, `let` and `letrec`")
        if (own := language.by_key[key]).function not in (one.function for one in _REPLACED):
            raise Misfit(
                f"it would replace the language's own rule {own.name}; extend a language that has multi"
            )
    return language.extend(
        "multi",
        drop=[Proc, Call, Let, letrec.Letrec],
        syntax={
            Lambda: "proc ({<params>}*(,)) <body>",
            App: "(<operator> {<operands>}*)",
            LetAll: "let {<names> = <bounds>}* in <body>",
            LetrecAll: "letrec {<names>({<params>}*(,)) = <bodies>}* in <body>",
        },
        rules=[proc, let_rule(binding), _LETREC, *passing_of(language, binding)],
        wording=reworded(
            language, messages={"arity": "wrong number of operands: expected {expected}, got {found}"}
        ),
    )
