"""The variants of `bcfae`."""

from dataclasses import replace

from rhosigma.judgments.language import Language, Variant
from rhosigma.semantics.bcfae import call, newbox, setbox
from rhosigma.semantics.common.functional import apply_procedure, let
from rhosigma.semantics.variants import flat, stale_write
from rhosigma.semantics.variants.copies import Copier, copy_reference
from rhosigma.semantics.variants.scope import dynamic_scope
from rhosigma.semantics.variants.timing import lazy_operands


def variants(language: Language) -> list[Variant]:
    copier = Copier(copy_reference)
    return [
        dynamic_scope(language),
        flat.flat_environment(language, flat.binding(apply_procedure, flat.its_param)),
        *copier.variants(
            call=[copier.copying(call, "operand")],
            binding=[copier.copying(replace(let, name="with"), "bound")],
            store=[copier.copying(newbox, "operand"), copier.copying(setbox, "value")],
        ),
        *lazy_operands(language),
        stale_write.write_to_stale_store(stale_write.setbox),
    ]
