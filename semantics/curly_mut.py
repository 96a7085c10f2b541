"""Curly with mutable records: each field has a location, and `set!` writes to it."""

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.judgment import Derivation, value_of, values_of
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Label, Term
from rhosigma.semantics.common.copying import copy_field, copy_no_fields
from rhosigma.semantics.common.copying import copy_fields as copy_fields
from rhosigma.semantics.common.forms import Begin
from rhosigma.semantics.common.lists import begin, steps
from rhosigma.semantics.common.records import Get, NewRecord, Record, check_field, field
from rhosigma.semantics.curly import CURLY, Set


class MutableRecord(Record):
    """Its `fields` give locations, and its `labels` list them as they were written."""

    noun = "record"
    labels: Seq[Label]


record = Kind(MutableRecord, error="not-a-record")


class SetBang(Term):
    record: Term
    label: Label
    value: Term


@rule(name="record")
def new_record(e: NewRecord, ρ: Env, σ0: Store) -> Derivation:
    """The store goes through the fields in order, and then each value gets a location."""
    vs, σ1 = yield values_of(e.values, ρ, σ0)
    ls, σ2 = σ1.allocate_each(vs)
    return MutableRecord(EMPTY_ENV.bind_all(e.labels, ls), e.labels), σ2


@rule
def get(e: Get, ρ: Env, σ0: Store) -> Derivation:
    """The record gives the field's location, and the store gives its value."""
    v, σ1 = yield value_of(e.record, ρ, σ0)
    return σ1.read(field(record(v), e.label)), σ1


@rule(name="set!")
def set_bang(e: SetBang, ρ: Env, σ0: Store) -> Derivation:
    """Imperative update: the field's location is written, so every alias of the record sees the change."""
    v1, σ1 = yield value_of(e.record, ρ, σ0)
    r = record(v1)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    return v2, σ2.write(field(r, e.label), v2)


@rule
def set_(e: Set, ρ: Env, σ0: Store) -> Derivation:
    """Functional update: every field is copied to a new location, and only the copy is written."""
    v1, σ1 = yield value_of(e.record, ρ, σ0)
    r = record(v1)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    check_field(r, e.label)
    fields, σ3 = yield copy_fields(r.labels, r.fields, σ2)
    return MutableRecord(fields, r.labels), σ3.write(fields.lookup(e.label), v2)


CURLY_MUT = CURLY.extend(
    "curly-mut",
    summary="records with a location for each field",
    syntax={SetBang: "{set! <record> <label> <value>}", Begin: "{begin <steps> ...+}"},
    rules=[new_record, get, set_, copy_no_fields, copy_field, set_bang, begin, steps],
)
