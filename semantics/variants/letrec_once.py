"""A `letrec` that gives each of its names one location, so that assigning to the name lasts."""

from rhosigma.judgments.environment import Env, Procedure
from rhosigma.judgments.judgment import Derivation, Judgment, value_of
from rhosigma.judgments.language import Variant
from rhosigma.judgments.nodes import EMPTY, Node, Seq
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.semantics.letrec import Letrec


class Definitions(Node):
    names: Seq[Name]
    params: Seq[Name]
    bodies: Seq[Term]


define = Judgment("define")
"""Definitions, in a ρ that has a location for each; it writes their procedures there."""


@rule(runs="body")
def letrec(e: Letrec, ρ0: Env, σ0: Store) -> Derivation:
    """Each name gets its location first, so that the procedures can close over all of them."""
    ls, σ1 = σ0.allocate_each(e.names)
    ρ1 = ρ0.bind_all(e.names, ls)
    _, σ2 = yield define(Definitions(e.names, e.params, e.bodies), ρ1, σ1)
    return value_of(e.body, ρ1, σ2)


@rule(of=define)
def definitions(ds: Definitions, ρ: Env, σ0: Store) -> Derivation:
    """Each procedure is written to its name's location; the first comes last, so it wins a repeated name."""
    if not ds.names:
        return EMPTY, σ0
    _, σ1 = yield define(Definitions(ds.names.rest, ds.params.rest, ds.bodies.rest), ρ, σ0)
    return EMPTY, σ1.write(ρ.lookup(ds.names.first), Procedure(ds.params.first, ds.bodies.first, ρ))


LETREC_ONCE = Variant("letrec-once", "letrec allocates once, not at each look-up", (letrec, definitions))
