"""Related values must print alike, since an outcome is what is printed."""

from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.nodes import Node, Seq, fields
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Block, Loc, Value
from rhosigma.judgments.wording import Wording
from rhosigma.properties.addresses import is_users_printer
from rhosigma.properties.mutants.sameness import is_one_syntax
from rhosigma.properties.proof.facts.flow import ANY
from rhosigma.properties.theorems.simulation.proof.induction import Induction


def why_printed_apart(induction: Induction) -> str:
    """It follows, by class, all that printing a result or a line of output can come to."""
    relation, flow = induction.relation, induction.flow
    left, right = relation.left, relation.right
    main = left.goal(None, left.store)[0]
    todo = [atom for key in left.by_key if key[0] is main for atom in flow.at("result", key)]
    todo += flow.at("output")
    reserves = bool(relation.names or relation.translation.fresh)
    if left.main is not value_of and left.main.gives_store and (left.assigns or right.assigns):
        if reserves or left.assigns != right.assigns:
            return "the two may print different variables"
        todo += flow.at("variables")
    for atom in todo:
        kind, inside = atom[0], set()
        if atom is ANY:
            return "what is printed may come from something that cannot be read"
        if kind in relation.classes:
            continue
        others = [other for own, other in induction.values.pairs if own is kind] or [kind]
        layouts = [_layout(left.wording, kind), *(_layout(right.wording, other) for other in others)]
        shown = _shown_fields(layouts[0], kind)
        by_parts = all(clause.left is not kind for clause in relation.clauses)
        if any(one != layouts[0] for one in layouts) or (shown and (kind is Loc or not by_parts)):
            return f"a {kind.__name__} and what it is related to may print differently"
        if (
            callable(layouts[0])
            and kind is not str
            and (is_users_printer(layouts[0]) or issubclass(kind, Block))
        ):
            return f"the printer of a {kind.__name__} may show anything"
        if issubclass(kind, Term) and (
            relation.translation.rows or not is_one_syntax(left.syntax, right.syntax)
        ):
            return "a term may be printed, and its translation is another"
        if kind is Env and reserves:
            return "a table may be printed, and the two may have different names"
        if issubclass(kind, Node) and not issubclass(kind, Value | Seq | Term):
            return f"a {kind.__name__} is printed with all that it holds"
        inside = (
            flow.items({atom})
            if issubclass(kind, Env | Seq)
            else {x for name in shown for x in flow.field({atom}, name)}
        )
        todo += [x for x in inside if x not in todo]
    return ""


def _layout(wording: Wording, kind: type) -> Any:
    """All that the wording says about this class."""
    if kind in (bool, str):
        return (wording.true, wording.false) if kind is bool else wording.quote
    if kind in wording.printers:
        return wording.printers[kind]
    return wording.noun_of(kind) if issubclass(kind, Value) else None


def _shown_fields(layout: Any, kind: type) -> list[str]:
    named = fields(kind) if issubclass(kind, Node) else ()
    return [name for name in named if callable(layout) or f"{{{name}}}" in str(layout)]
