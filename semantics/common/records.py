"""Records that never change: a table from labels to values."""

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Derivation, value_of, values_of
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Label, Term
from rhosigma.judgments.values import Expressed, Value


class Record(Value):
    fields: Env


record = Kind(Record, error="not-a-record")


class NewRecord(Term):
    labels: Seq[Label]
    values: Seq[Term]


class Get(Term):
    record: Term
    label: Label


def check_field(r: Record, label: Label) -> None:
    if not r.fields.has(label):
        raise ProgramError("no-such-field", record=r, name=label)


def field(r: Record, label: Label) -> Expressed:
    check_field(r, label)
    return r.fields.lookup(label)


@rule(name="record")
def new_record(e: NewRecord, ρ: Env, σ0: Store) -> Derivation:
    """The fields run in order, and the record holds their values."""
    vs, σ1 = yield values_of(e.values, ρ, σ0)
    return Record(EMPTY_ENV.bind_all(e.labels, vs)), σ1


@rule
def get(e: Get, ρ: Env, σ0: Store) -> Derivation:
    """A field's value is in the record itself."""
    v, σ1 = yield value_of(e.record, ρ, σ0)
    return field(record(v), e.label), σ1
