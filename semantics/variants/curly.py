"""The variants of `curly` and `curly-mut`."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.semantics import curly, curly_mut
from rhosigma.semantics.common.copying import copy_fields
from rhosigma.semantics.common.functional import apply_procedure, call, let
from rhosigma.semantics.common.records import check_field, field
from rhosigma.semantics.curly_mut import MutableRecord, SetBang, record
from rhosigma.semantics.variants import flat
from rhosigma.semantics.variants.copies import Copier, copy_of
from rhosigma.semantics.variants.making import misconception
from rhosigma.semantics.variants.scope import dynamic_scope
from rhosigma.semantics.variants.timing import lazy_operands
from rhosigma.semantics.variants.updates import functional_update_mutates, shared_records


@rule(name="set")
def mutating_set(e: curly.Set, ρ: Env, σ0: Store) -> Derivation:
    """The update writes to the old record's field, and gives the old record back."""
    v1, σ1 = yield value_of(e.record, ρ, σ0)
    r = record(v1)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    return r, σ2.write(field(r, e.label), v2)


@rule(name="set!")
def copying_set_bang(e: SetBang, ρ: Env, σ0: Store) -> Derivation:
    """The update is made to a copy that nothing keeps, so the record stays as it was."""
    v1, σ1 = yield value_of(e.record, ρ, σ0)
    r = record(v1)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    check_field(r, e.label)
    return v2, σ2


@rule(of=copy_of)
def copy_record(r: MutableRecord, ρ: Env, σ0: Store) -> Derivation:
    """The copy has a new location for each field."""
    fields, σ1 = yield copy_fields(r.labels, r.fields, σ0)
    return MutableRecord(fields, r.labels), σ1


def variants(language: Language) -> list[Variant]:
    mutable = SetBang in language.syntax.templates
    binders = flat.binding(let, flat.its_name), flat.binding(apply_procedure, flat.its_param)
    return [
        dynamic_scope(language),
        flat.flat_environment(language, *binders),
        *(_of_mutable_records() if mutable else [shared_records(language, curly.set_, adds_fields=False)]),
        *lazy_operands(language, effects=mutable),
    ]


def _of_mutable_records() -> list[Variant]:
    copier = Copier(copy_record)
    updates = [copier.copying(update, "value") for update in (curly_mut.set_, curly_mut.set_bang)]
    return [
        functional_update_mutates(mutating_set),
        misconception(
            "imperative-update-copies", "an imperative update leaves the old record", copying_set_bang
        ),
        *copier.variants(
            call=[copier.copying(call, "operand")],
            binding=[copier.copying(let, "bound")],
            store=[copier.copying(curly_mut.new_record, "values"), *updates],
            lists=True,
        ),
    ]
