"""AAQZ6, from Anthony Rossi's course notes: every variable is a location, and recursion comes from assignment."""

from dataclasses import replace

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Conclusion, Derivation, apply, value_of, values_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store, new_store
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.judgments.wording import Wording
from rhosigma.semantics.aaqz6.primops import NULL, PRIMOP_RULES, TOP_LEVEL, function
from rhosigma.semantics.common.arrays import Array
from rhosigma.semantics.common.forms import Assign, If, Var
from rhosigma.semantics.common.functional import if_
from rhosigma.semantics.common.functions import App, Closure, Lambda, LetAll, check_arity, lambda_, let_all
from rhosigma.semantics.common.lists import no_operands, operands
from rhosigma.semantics.common.literals import Num, Str, num, str_
from rhosigma.semantics.syntax.sexp import SExpressionSyntax
from rhosigma.semantics.syntax.strings import show_string

bind = replace(let_all, name="bind")


@rule
def var(e: Var, ρ: Env, σ: Store) -> Conclusion:
    """The environment gives the location, and the store gives the value."""
    return σ.read(ρ.lookup(e.name)), σ


@rule
def assign(e: Assign, ρ: Env, σ0: Store) -> Derivation:
    """Assignment changes what a variable's location holds, and never the environment."""
    l = ρ.lookup(e.name)
    v, σ1 = yield value_of(e.value, ρ, σ0)
    return NULL, σ1.write(l, v)


@rule
def call(e: App, ρ: Env, σ0: Store) -> Derivation:
    """The function runs and is checked, and then the arguments run from left to right."""
    v, σ1 = yield value_of(e.operator, ρ, σ0)
    f = function(v)
    vs, σ2 = yield values_of(e.operands, ρ, σ1)
    return apply(f, vs, σ2)


@rule(of=apply)
def apply_closure(f: Closure, vs: Seq[Expressed], σ0: Store) -> Conclusion:
    """Each parameter is a new location that holds a copy of its argument."""
    check_arity(len(f.params), vs)
    ls, σ1 = σ0.allocate_each(vs)
    return value_of(f.body, f.env.bind_all(f.params, ls), σ1)


_FIRST = -len(TOP_LEVEL)  # the top level lies below 0, so that the program's own locations count from 0

AAQZ6 = Language(
    "aaqz6",
    SExpressionSyntax(
        {
            Num: "<value>",
            Str: "<value>",
            Var: "<name>",
            If: "{if <test> <yes> <no>}",
            LetAll: "{bind [<names> = <bounds>] ... <body>}",
            Lambda: "{(<params> ...) => <body>}",
            Assign: "{<name> := <value>}",
            App: "{<operator> <operands> ...}",
        },
        reserved=("if", "bind", "=", "=>", ":="),
        distinct=(LetAll, Lambda),
    ),
    (num, str_, var, if_, bind, lambda_, assign, call, no_operands, operands, apply_closure, *PRIMOP_RULES),
    summary="assignment, arrays and recursion by mutation",
    env=Env({name: Loc(index) for index, name in enumerate(TOP_LEVEL, _FIRST)}),
    store=new_store(TOP_LEVEL.values(), _FIRST),
    wording=Wording(
        true="true",
        false="false",
        nouns={Closure: "#<procedure>", Array: "#<array>"},
        quote=show_string,
        prefix="AAQZ: ",
        messages={
            "unbound-identifier": "unbound identifier: {name}",
            "not-a-number": "expected a number, got {value}",
            "not-a-boolean": "expected a boolean, got {value}",
            "not-a-string": "expected a string, got {value}",
            "not-a-function": "expected a function, got {value}",
            "not-an-array": "expected an array, got {value}",
            "arity": "wrong number of arguments: expected {expected}, got {found}",
            "division-by-zero": "division by zero",
            "user-error": "user-error {value}",
        },
    ),
)
