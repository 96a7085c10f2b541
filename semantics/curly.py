"""Curly with records, from the lecture slides on that language: `set` makes a new record and leaves the old one."""

from dataclasses import replace

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Label, Term
from rhosigma.judgments.wording import Wording
from rhosigma.semantics.common.arithmetic import Add, Mul, add, mul
from rhosigma.semantics.common.forms import Call, Let, Proc, Var
from rhosigma.semantics.common.functional import apply_procedure, call, let, proc, var
from rhosigma.semantics.common.lists import no_operands, operands
from rhosigma.semantics.common.literals import Num, num
from rhosigma.semantics.common.records import Get, NewRecord, Record, check_field, get, new_record, record
from rhosigma.semantics.syntax.sexp import SExpressionSyntax


class Set(Term):
    record: Term
    label: Label
    value: Term


lambda_ = replace(proc, name="lambda")


@rule
def set_(e: Set, ρ: Env, σ0: Store) -> Derivation:
    """Functional update: the result is a new record that differs in one field."""
    v1, σ1 = yield value_of(e.record, ρ, σ0)
    r = record(v1)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    check_field(r, e.label)
    return Record(r.fields.bind(e.label, v2)), σ2


CURLY = Language(
    "curly",
    SExpressionSyntax(
        {
            Num: "<value>",
            Var: "<name>",
            Add: "{+ <left> <right>}",
            Mul: "{* <left> <right>}",
            Proc: "{lambda {<param>} <body>}",
            Call: "{<operator> <operand>}",
            Let: "{let {[<name> <bound>]} <body>}",
            NewRecord: "{record {<labels> <values>} ...}",
            Get: "{get <record> <label>}",
            Set: "{set <record> <label> <value>}",
        },
        by_shape=True,
    ),
    (num, var, add, mul, lambda_, call, apply_procedure, let, new_record, no_operands, operands, get, set_),
    summary="records with functional update",
    wording=Wording(
        messages={
            "unbound-identifier": "free variable: {name}",
            "not-a-number": "not a number: {value}",
            "not-a-function": "not a function: {value}",
            "not-a-record": "not a record: {value}",
            "no-such-field": "no such field: {name}",
        }
    ),
)
