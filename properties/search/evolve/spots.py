"""The place in a program at which a rule was used, and the ways to cut a program down."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from rhosigma.judgments.nodes import seq
from rhosigma.judgments.syntax import repeats
from rhosigma.judgments.terms import Term, replaced
from rhosigma.properties.search.evolve.runs import LOOKS_UP, Use
from rhosigma.properties.search.evolve.stock import Stock
from rhosigma.properties.search.grammar.categories import Grammar
from rhosigma.properties.search.grammar.edits import (
    Route,
    contents,
    copied,
    outline,
    plug,
    positions,
)


class Spot(NamedTuple):
    """A program of `size` nodes; the term at which to vary it, if any; and each of its operands, with what it gave."""

    program: Term
    size: int
    term: Term | None = None
    operands: tuple[tuple[Any, Any], ...] = ()
    is_open: bool = False  # it looks up a name, which the rest of the program may have to bind


def spot_at(program: Term, size: int, use: Use, uses: list[Use]) -> Spot:
    """A rule on a list or a function is used at the nearest term above it."""
    above = use
    for later in uses[uses.index(use) :] if use in uses else ():
        if isinstance(above.subject, Term):
            break
        above = later if above in later.premises else above
    ran = [*use.operands(), *(above.operands() if above is not use else ())]
    term = above.subject if isinstance(above.subject, Term) else None
    operands = {id(x.subject): (x.subject, None if x.exit else x.sort) for x in ran if x.subject is not term}
    return Spot(program, size, term, tuple(operands.values()), bool(above.does & LOOKS_UP))


def cuts_of(stock: Stock, grammar: Grammar, program: Term) -> Iterator[Term]:
    """Smaller programs, from the outside in: with a row fewer, with a term for its parent, or with a plain term."""
    for term, route in positions(program):
        category, children = grammar.category_at(route), [child for _, child in contents(term)]
        if shorter := without_item(grammar, route):
            yield shorter
        yield from (plug(route, child) for child in children if grammar.fits(child, category))
        if route and children and not shorter and (usual := stock.usual.get((type(route[0]), route[1][0]))):
            yield from [plug(route, copied(usual.term))] if usual.size < outline(term)[0] else []


def without_item(grammar: Grammar, route: Route) -> Term | None:
    if not route or route[1][1] is None:
        return None
    parent, (field, row), up = route
    names, fewest = next(x for x in repeats(grammar.syntax, type(parent)) if field in x[0])
    kept = {x: seq(item for n, item in enumerate(getattr(parent, x)) if n != row) for x in names}
    return plug(up, replaced(parent, **kept)) if len(getattr(parent, field)) > fewest else None
