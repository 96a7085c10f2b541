"""The variants of each language of the EOPL family."""

from semantics.variants.adjacent_cells import ADJACENT_CELLS
from semantics.variants.letrec_once import LETREC_ONCE

VARIANTS = {
    "iref": (LETREC_ONCE,),
    **dict.fromkeys(
        ["mutable-pairs", "arrays", "call-by-reference", "call-by-name", "call-by-need"],
        (ADJACENT_CELLS, LETREC_ONCE),
    ),
}
