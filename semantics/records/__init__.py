"""The language of Brown University's "Interp: Records" assignment: records that can be extended and opened."""

from dataclasses import replace

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Conclusion, Derivation, apply, value_of, values_of
from rhosigma.judgments.kinds import Kind, number, string
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.primitives import primitive
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Label, Term
from rhosigma.judgments.values import Expressed
from rhosigma.semantics.common.arithmetic import Add, add
from rhosigma.semantics.common.forms import If, Var
from rhosigma.semantics.common.functional import if_, var
from rhosigma.semantics.common.functions import App, Closure, Lambda, LetAll, check_arity, lambda_, let_all
from rhosigma.semantics.common.lists import no_operands, operands
from rhosigma.semantics.common.literals import Bool, Num, Str, bool_, num, str_
from rhosigma.semantics.common.records import Get, NewRecord, Record, get, new_record, record
from rhosigma.semantics.records.wording import WORDING
from rhosigma.semantics.syntax.sexp import SExpressionSyntax

function = Kind(Closure, error="not-a-function")


class Append(Term):
    left: Term
    right: Term


class NumEq(Term):
    left: Term
    right: Term


class StrEq(Term):
    left: Term
    right: Term


class And(Term):
    left: Term
    right: Term


class Or(Term):
    left: Term
    right: Term


class Extend(Term):
    record: Term
    label: Label
    value: Term


class With(Term):
    record: Term
    body: Term


lam = replace(lambda_, name="lam")
lookup = replace(get, name="lookup")


@primitive(notation="{0} ++ {1}")
def joined(a: str, b: str) -> str:
    return a + b


@rule
def append(e: Append, ρ: Env, σ0: Store) -> Derivation:
    """Both operands run, and then the two strings are joined."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return joined(string(v1, op="++"), string(v2, op="++")), σ2


@rule
def num_eq(e: NumEq, ρ: Env, σ0: Store) -> Derivation:
    """Both operands run, and then the two numbers are compared."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return number(v1, op="num=") == number(v2, op="num="), σ2


@rule
def str_eq(e: StrEq, ρ: Env, σ0: Store) -> Derivation:
    """Both operands run, and then the two strings are compared."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return string(v1, op="str=") == string(v2, op="str="), σ2


@rule(runs="left, right?")
def and_(e: And, ρ: Env, σ: Store) -> Conclusion:
    """The right operand runs only if the left is true; the inner `if` makes sure that it is a boolean."""
    return value_of(If(e.left, If(e.right, Bool(True), Bool(False)), Bool(False)), ρ, σ)


@rule(runs="left, right?")
def or_(e: Or, ρ: Env, σ: Store) -> Conclusion:
    """The right operand runs only if the left is false; the inner `if` makes sure that it is a boolean."""
    return value_of(If(e.left, Bool(True), If(e.right, Bool(True), Bool(False))), ρ, σ)


@rule
def call(e: App, ρ: Env, σ0: Store) -> Derivation:
    """The function and all its arguments run before the function is checked."""
    v, σ1 = yield value_of(e.operator, ρ, σ0)
    vs, σ2 = yield values_of(e.operands, ρ, σ1)
    return apply(function(v), vs, σ2)


@rule(of=apply)
def apply_closure(f: Closure, vs: Seq[Expressed], σ: Store) -> Conclusion:
    """The body runs in the function's own environment, with one argument for each parameter."""
    check_arity(len(f.params), vs)
    return value_of(f.body, f.env.bind_all(f.params, vs), σ)


@rule
def extend(e: Extend, ρ: Env, σ0: Store) -> Derivation:
    """The result is a new record that has this field, whether or not the old one did."""
    v1, σ1 = yield value_of(e.record, ρ, σ0)
    r = record(v1)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    return Record(r.fields.bind(e.label, v2)), σ2


@rule
def with_(e: With, ρ: Env, σ0: Store) -> Derivation:
    """The body runs with the record's fields as variables, which shadow those outside."""
    v, σ1 = yield value_of(e.record, ρ, σ0)
    return value_of(e.body, ρ.merge(record(v).fields), σ1)


RECORDS = Language(
    "records",
    SExpressionSyntax(
        {
            Num: "<value>",
            Str: "<value>",
            Bool: "<value>",
            Var: "<name>",
            Add: "(+ <left> <right>)",
            Append: "(++ <left> <right>)",
            NumEq: "(num= <left> <right>)",
            StrEq: "(str= <left> <right>)",
            If: "(if <test> <yes> <no>)",
            And: "(and <left> <right>)",
            Or: "(or <left> <right>)",
            LetAll: "(let ((<names> <bounds>) ...) <body>)",
            Lambda: "(lam (<params> ...) <body>)",
            App: "(<operator> <operands> ...)",
            NewRecord: "(record (<labels> <values>) ...)",
            Get: "(lookup <record> <label>)",
            Extend: "(extend <record> <label> <value>)",
            With: "(with <record> <body>)",
        },
        distinct=(LetAll, Lambda, NewRecord),
        exact_decimals=True,
    ),
    (
        *(num, str_, bool_, var, add, append, num_eq, str_eq, if_, and_, or_),
        *(let_all, lam, call, no_operands, operands, apply_closure),
        *(new_record, lookup, extend, with_),
    ),
    summary="records with lookup, extend and with",
    wording=WORDING,
)
