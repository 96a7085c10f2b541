"""The lecture's store: a list with the newest entry first, where `malloc` is the highest address plus one.

Its two recursive functions are rules, so that the ones that run are the ones that Z3 reads. They ignore σ.
"""

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Expressed
from rhosigma.properties.theorems.simulation.representation import Representation

store_lookup = Judgment("store-lookup")
max_address = Judgment("max-address")


class NoEntries(Node): ...


class Entry(Node):
    address: int
    value: Expressed
    rest: Node


@rule(of=store_lookup)
def lookup_in_none(entries: NoEntries, address: int, σ: Store) -> Conclusion:
    raise ProgramError("dangling-location", index=address)


@rule(of=store_lookup)
def lookup_in_entry(entries: Entry, address: int, σ: Store) -> Conclusion:
    if entries.address == address:
        return entries.value, σ
    return store_lookup(entries.rest, address, σ)


@rule(of=max_address)
def max_of_none(entries: NoEntries, _: int, σ: Store) -> Conclusion:
    return 0, σ


@rule(of=max_address)
def max_of_entry(entries: Entry, _: int, σ0: Store) -> Derivation:
    highest, σ1 = yield max_address(entries.rest, 0, σ0)
    return max(entries.address, integer(highest)), σ1


def override(entries: Node, address: int, value: Expressed) -> Node:
    return Entry(address, value, entries)


LIST_STORE = Representation(
    "a list store",
    empty=NoEntries(),
    write=override,
    lookup=store_lookup,
    highest=max_address,
    rules=(lookup_in_none, lookup_in_entry, max_of_none, max_of_entry),
)
