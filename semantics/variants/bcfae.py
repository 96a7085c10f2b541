"""The variants of `bcfae`."""

from dataclasses import replace

from judgments.language import Language, Variant
from semantics.bcfae import call, newbox, setbox
from semantics.common.functional import apply_procedure, let
from semantics.variants import flat
from semantics.variants.copies import Copier, copy_reference
from semantics.variants.scope import dynamic_scope
from semantics.variants.timing import lazy_operands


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
    ]
