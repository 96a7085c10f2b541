"""The lecture's store: a list with the newest entry first, where `malloc` is the highest address plus one.

Its two recursive functions are rules, so that the ones that run are the ones that Z3 reads. They ignore σ.
"""

from typing import Any

import z3

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store, extent, new_store
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.properties.proof.encode.formulas import ending, settle
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.invariants import NoDangling, established
from rhosigma.properties.proof.solver import Formula, Proof, prove
from rhosigma.properties.theorems.proving.lemmas import premises
from rhosigma.semantics.syntax.sexp import SExpressionSyntax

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


LIST_FUNCTIONS = Language(
    "list-store", SExpressionSyntax({}), (lookup_in_none, lookup_in_entry, max_of_none, max_of_entry)
)


class ListStore(Store):
    __slots__ = ("_entries",)

    def __init__(self, entries: Node) -> None:
        super().__init__((), 1, 1, 1)
        self._entries = entries

    def read(self, l: Loc) -> Expressed:
        return self._ask(store_lookup, l.index)

    def write(self, l: Loc, value: Expressed) -> Store:
        return ListStore(Entry(l.index, value, self._entries))

    def fresh(self) -> Loc:
        return Loc(self._ask(max_address, 0) + 1)

    def allocate(self, value: Expressed) -> tuple[Loc, Store]:
        l = self.fresh()
        return l, self.write(l, value)

    def _ask(self, judgment: Judgment, address: int) -> Any:
        goal = judgment(self._entries, address, new_store())
        return evaluate(LIST_FUNCTIONS, goal, Limits(), LIST_FUNCTIONS.functions)[0]


def prove_list_is_map(language: Language, functions: Language = LIST_FUNCTIONS) -> Proof:
    """By induction on the list: an entry in front is a write to the map."""
    if NoDangling not in established(language):
        return Proof(
            "differs", "a rule may write to a location that is not in the store, which only a list allows"
        )
    for one in functions.rules:
        proof = _prove_case(one, extent(language.store))
        if proof.status != "proved":
            return Proof("differs", proof.reason or f"{one.name} does not answer as the map does")
    return Proof("proved", hypotheses=(NoDangling.statement,))


def _prove_case(function: Rule, start: range) -> Proof:
    z, traced = Encoder(), trace(function)
    end, older = ending(z, traced), Expr("store", "map")

    def as_the_map(judgment: Judgment, address: Expr, σ: Expr, status: Formula, value: Formula) -> Formula:
        if judgment is max_address:
            return z3.And(status == 0, value == z.of_int(z.store(σ).next - 1))
        read = Expr("read", σ, Expr("new", Loc, address))
        return z3.And(status == z.status(read), z3.Implies(status == 0, value == z.value(read)))

    address, written = traced.inputs[1], Expr("var", "e.address")
    given = [z.first == start.start, *(z.exactly(z.value(n), [int]) for n in (address, written))]
    if function.form is Entry:
        σ = Expr("write", older, Expr("new", Loc, written), Expr("var", "e.value"))
        given.append(z.status(σ) == 0)
        for ask in (ask for ask in premises([traced]) if ask.args[1] == Expr("var", "e.rest")):
            given.append(
                as_the_map(ask.args[0], ask.args[2], older, z.status(ask), z.value(Expr("result", ask)))
            )
    else:
        σ = older
        given.append(z.store(σ).next == start.stop)
    broken = z3.Not(as_the_map(function.judgment, address, σ, end.status, end.value))
    return settle(prove([*given, z3.Not(end.cut), *z.facts], broken), traced)
