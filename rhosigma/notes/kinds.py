"""The kinds of block, and the settings of each. Stored notes rely on every name here."""

from collections.abc import Callable
from typing import NamedTuple

from rhosigma.input.errors import suggestion
from rhosigma.notes import displays, exercises, findings
from rhosigma.notes.block import CLAIMS, Block, Shown
from rhosigma.notes.fences import Fence, check_shape


class Kind(NamedTuple):
    """How a block is shown, its settings beside `lang` and `judgment`, and how many programs it may have.

    `view` is the playground's view that shows the same, if it takes more than the outcome.
    """

    show: Callable[[Block], Shown]
    settings: tuple[str, ...]
    programs: tuple[int, ...]
    view: str = ""


_RUNNING = ("variant", *CLAIMS, "output", "fuel", "memory")

KINDS = {
    "run": Kind(displays.show_run, (*_RUNNING, "store"), (1,)),
    "rules": Kind(displays.show_rules, ("name", "variant", "notation", "errors"), (0,)),
    "derivation": Kind(displays.show_derivation, (*_RUNNING, "notation"), (1,), "derivation"),
    "stepper": Kind(displays.show_stepper, (*_RUNNING, "notation", "at"), (1,), "stepper"),
    "witness": Kind(
        findings.show_witness, ("variant", "name", "expected", "actual", "notation"), (0, 1), "stepper"
    ),
    "theorem": Kind(findings.show_theorem, ("name", "rule", "variant", "verdict"), (0,)),
    "orders": Kind(
        findings.show_orders, ("variant", "value", "error", "interleave", "sequential"), (1,), "orders"
    ),
    "equiv": Kind(findings.show_equiv, ("variant", "verdict", "bound", "calls", "depth"), (2,), "equiv"),
    "exercise": Kind(exercises.show_exercise, (*_RUNNING, "variants", "why"), (1,)),
}
_ALSO_CALLED = {"rule": "rules", "derive": "derivation"}


def kind_of(fence: Fence) -> Kind:
    """The kind of a block, which must have that kind's shape."""
    kind = KINDS.get(_ALSO_CALLED.get(fence.kind, fence.kind))
    if kind is None:
        near = suggestion(fence.kind, KINDS) or "."
        raise fence.mistake(
            f"there is no kind of block {fence.kind!r}{near} The kinds are {', '.join(KINDS)}."
        )
    check_shape(fence, ("lang", "judgment", *kind.settings), kind.programs)
    return kind
