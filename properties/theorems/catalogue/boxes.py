"""Three ways to keep boxes: a map that is passed along, the lecture's list, and the host's own mutation."""

from dataclasses import dataclass, replace

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.tracing.paths import Path, Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.properties.addresses import computes_address, prints_address, shows_addresses
from rhosigma.properties.mutants.sameness import prove_same
from rhosigma.properties.proof.observed import handled
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.readings.threaded import threaded
from rhosigma.properties.theorems.catalogue.list_store import LIST_STORE
from rhosigma.properties.theorems.simulation.step import Step
from rhosigma.properties.theorems.simulation.theorem import Simulation
from rhosigma.properties.theorems.whole_programs import SameOutcomes
from rhosigma.semantics.eref import NewRef, SetRef


@dataclass(eq=False)
class _Container:
    value: Expressed = None


class HostStore(Store):
    """No store at all: a box has a container in place of an index, and Python's assignment changes it."""

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__((), 1, 1, 1)

    def read(self, l: Loc) -> Expressed:
        return _container(l).value

    def write(self, l: Loc, value: Expressed) -> Store:
        _container(l).value = value
        return self

    def fresh(self) -> Loc:
        return Loc(_Container())  # type: ignore[arg-type]

    def allocate(self, value: Expressed) -> tuple[Loc, Store]:
        l = self.fresh()
        return l, self.write(l, value)


def _container(l: Loc) -> _Container:
    held: object = l.index
    if not isinstance(held, _Container):
        raise ProgramError("dangling-location", index=held)
    return held


def _is_beyond_boxes(path: Path) -> bool:
    """The host's boxes have no numbers, no neighbours and no next one, and there is nothing else in its store."""
    numbered = computes_address(path) or prints_address(path)
    return numbered or bool(path.did(*"allocate_row allocate_fill release fresh emit assign get".split()))


def _may_undo(rule: Rule) -> bool:
    """The host cannot take a write back, as a rollback does, or a judgment that gives no store, or a caught error."""
    hidden = not rule.judgment.gives_store and any(path.did("write") for path in trace(rule).paths)
    return hidden or bool(rule.rollback) or any(issubclass(ProgramError, kind) for kind in handled(rule))


def _has_only_boxes(_: Language, language: Language) -> bool:
    """Do programs start with no location, and do the rules take them one at a time and ignore their numbers?"""
    try:
        paths = [path for rule in language.rules for path in trace(rule).paths]
    except Untraceable:
        return False
    starts_empty = extent(language.store).stop == 1 and not extent(language.store)
    beyond = shows_addresses(language) or any(map(_is_beyond_boxes, paths))
    return starts_empty and not beyond and not any(map(_may_undo, language.rules))


_IN_PLACE = "a store of which only the latest version is ever used may be updated in place"


def _prove_threaded(language: Language, _: Language) -> Proof:
    if not _has_only_boxes(language, language):
        return Proof(
            "unknown",
            "a rule cannot be read, or uses the store for more than single boxes, or undoes a write",
        )
    proof = prove_same(language, language.with_rules(*map(threaded, language.rules)))
    return replace(proof, hypotheses=(*proof.hypotheses, _IN_PLACE))


_LIST_IS_MAP = Simulation(
    "list-store-equals-map-store",
    "The lecture's store, a list with the newest entry first, gives every program the result that a map does.",
    store=LIST_STORE,
    inherited=_has_only_boxes,
)

BOXES = (
    SameOutcomes(
        "store-passing-equals-host-mutation",
        "Passing the store along gives every program the result that boxes of the host language do.",
        lambda language: replace(language, name=f"{language.name} with host boxes", store=HostStore()),
        prove=_prove_threaded,
        inherited=_has_only_boxes,
        favour=(NewRef, SetRef),
    ),
    Step(
        "list-store-equals-map-store-step",
        "If a list answers every look-up and malloc as a map does, it still does after a write or an allocation.",
        _LIST_IS_MAP,
    ),
    _LIST_IS_MAP,
)
