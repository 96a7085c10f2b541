"""Ways in which a context can tell apart two programs whose results agree, other than through those results."""

from collections.abc import Collection, Iterator, Sequence

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import walk
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, subterms
from rhosigma.judgments.tracing.paths import CELL_UPDATES, Expr, Path
from rhosigma.judgments.tracing.source import attributes_used
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.addresses import computes_address, is_threaded, is_users_printer, prints_address
from rhosigma.properties.equiv.inputs import Inputs
from rhosigma.properties.equiv.rules import CONTEXT
from rhosigma.properties.orders.analyse.caching import until_a_rule_changes
from rhosigma.properties.orders.analyse.store_use import store_use
from rhosigma.properties.proof.invariants import NoDangling, induction

GARBAGE = "the programs may leave different stores, and a rule may see cells that nothing reaches"


@until_a_rule_changes
def sees_garbage(language: Language) -> bool:
    """As far as its rules can be read. One that goes back to an older store does so only if a location may dangle."""
    if not store_use(language).sees_addresses:
        return False
    wording, paths = language.wording, [path for rule in language.rules for path in _paths(rule)]
    return (
        any(computes_address(path) or prints_address(path) or path.did("fresh", "release") for path in paths)
        or any("{index}" in noun for noun in wording.nouns.values())
        or any("index" in attributes_used(x) for x in wording.printers.values() if is_users_printer(x))
        or not (all(map(is_threaded, paths)) or induction(NoDangling, language)[0].status == "proved")
    )


def may_rely(language: Language, inputs: Inputs) -> bool:
    """Could there be `reliances`, so that it matters which rules run?"""
    return sees_garbage(language) or _has_own_names(language) or inputs.may_be_located


def reliances(
    language: Language, programs: Sequence[Term], inputs: Inputs, ran: Collection[Rule]
) -> Iterator[str]:
    """How the runs may have depended on something that was fixed for them, and that a context can choose."""
    if not may_rely(language, inputs):
        return
    allocated = any(path.did(*CELL_UPDATES) for rule in ran for path in _paths(rule))
    has_locations = allocated or bool(inputs.public())
    for rule in ran:
        if sees_garbage(language) and any(
            computes_address(path) or path.did("fresh") or (has_locations and prints_address(path))
            for path in _paths(rule)
        ):
            yield f"rule {rule.name} may depend on what a context has put in the store"
        names = _looked_up(rule)
        if any(name.op == "const" for name in names):
            yield f"rule {rule.name} looks up a name that the programs do not have"
        if names and inputs.may_be_located and rule is not inputs.reading:
            uses = (term for program in programs for term in subterms(program) if type(term) is rule.form)
            if any(type(x) is str and x in inputs.free for term in uses for x in walk(term)):
                yield f"rule {rule.name} may depend on whether a free variable can be assigned"


@until_a_rule_changes
def _has_own_names(language: Language) -> bool:
    return any(name.op == "const" for rule in language.rules for name in _looked_up(rule))


def _looked_up(rule: Rule) -> list[Expr]:
    parts = (x for path in _paths(rule) for whole in path.expressions() for x in whole.walk())
    return [x.args[1] for x in parts if x.op in ("lookup", "has") and x.args[0] is CONTEXT]


def _paths(rule: Rule) -> Sequence[Path]:
    return () if refusal(rule) else (trace(rule).summary or trace(rule)).paths
