"""A simulation's relation and hypotheses, in words and in notation. A prime marks the other side."""

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, get_args

from rhosigma.judgments.nodes import Node, field_types
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import COMPARISONS, Assumed, Expr
from rhosigma.properties.theorems.simulation.relation import Clause, Relation
from rhosigma.properties.theorems.simulation.rows import Row
from rhosigma.properties.verdicts import Related

if TYPE_CHECKING:
    from rhosigma.properties.theorems.simulation.theorem import Simulation

LITERALS = {int: "integer", Fraction: "fraction", float: "double", str: "name or string", bool: "boolean"}


def hypotheses_of(relation: Relation) -> list[str]:
    return [one.words for one in _hypotheses(relation)]


def in_words(claim: "Simulation", relation: Relation) -> tuple[Related, ...]:
    return (*_terms(claim, relation), *_states(claim, relation), *_hypotheses(relation))


def _terms(claim: "Simulation", relation: Relation) -> Iterator[Related]:
    if claim.start:
        yield Related("the translation of a whole program stands here", claim.start)
    for row in claim.translation:
        yield Related(_when(row, claim, relation), f"{_schema(row.source)}  ↦  {_schema(row.target)}")
    if claim.translation:
        yield Related(
            "a term becomes what the first row above that fits it says, or else keeps its shape", "e ~ T(e)"
        )
    else:
        yield Related("both sides run the same terms", "e ~ e")


def _when(row: Row, claim: "Simulation", relation: Relation) -> str:
    forms = [one.form for one in claim.binders if one.marks]
    rules = [rule.name for rule in relation.left.rules if rule.form in forms]
    return f"if the nearest binder of {row.marked} is a {' or '.join(rules)}" if row.marked else ""


def _schema(side: str | type[Term]) -> str:
    return side if isinstance(side, str) else side.__name__


def _states(claim: "Simulation", relation: Relation) -> Iterator[Related]:
    if claim.store:
        lookup, highest = claim.store.lookup, claim.store.highest
        yield Related(
            f"{claim.store.name} s answers every look-up as the map does, and has the same next location",
            f"σ ~ s  if  {lookup}(s, l) = σ(l) for every l, and {highest}(s) + 1 = fresh(σ)",
        )
    if relation.is_equality:
        yield Related("values and environments are the same", "v ~ v,  ρ ~ ρ")
        return
    yield Related("locations are paired as they are allocated", "l ~ β(l)")
    for form, operand in relation.consumed:
        yield Related(
            f"each cell of what {_rule(relation, form)} gives takes the partner of that cell of its {operand}, "
            "which is then dead",
            "β(new.f) = β(old.f),  old.f ∈ dead",
        )
    yield from map(_clause, relation.clauses)
    yield Related(
        "numbers, booleans and strings are equal; other values have one class, and related parts",
        "n ~ n,  C(v₁, …) ~ C(v₁′, …)  if  v₁ ~ v₁′, …",
    )
    names = "the program's names" if relation.names or relation.translation.fresh else "the same names"
    yield Related(f"environments and tables bind {names} to related values", "ρ ~ ρ′  if  ρ(x) ~ ρ′(x)")
    live, alive = (" that are not dead", " ∉ dead") if relation.consumed else ("", "")
    yield Related(
        f"paired cells{live} hold related values, and no two have one partner",
        f"σ ~ σ′  if  σ(l) ~ σ′(β(l)) for each paired l{alive}, on which β is one to one",
    )


def _hypotheses(relation: Relation) -> Iterator[Related]:
    if names := relation.names:
        hints = (hint for form in relation.left.syntax.templates for hint in field_types(form).values())
        noun = "name or string" if any(str in (x, *get_args(x)) for x in hints) else "name"
        yield Related(
            f"the program does not use the {noun} {_either(names)}", f"names(e) ∩ {{{', '.join(names)}}} = ∅"
        )
    if kinds := [LITERALS.get(kind) or _rule(relation, kind) for kind in relation.classes]:
        yield Related(
            f"the program has no {_either(kinds)}", ", ".join(f"{x.__name__} ∉ e" for x in relation.classes)
        )
    for form, operand in relation.consumed:
        name = _rule(relation, form)
        yield Related(
            f"once a {name} has finished, no cell of its {operand} is read or written, "
            f"or is in the {operand} of a {name} that finishes later",
            "l ∉ dead, at each σ(l) and each [l = v]σ",
        )


def _either(words: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _rule(relation: Relation, form: type[Node]) -> str:
    return next((rule.name for rule in relation.left.rules if rule.form is form), form.__name__)


def _clause(clause: Clause) -> Related:
    ways = []
    for path, items in clause.ways():
        tests = [x for x in path.events if isinstance(x, Assumed)]
        shown = [("" if x.truth else "not ") + _shown(x.condition) for x in tests]
        shown += [" ~ ".join(map(_shown, x.args)) if x.op == "tuple" else _shown(x) for x in items]
        ways.append(", ".join(shown) or "always")
    sides = " ~ ".join(map(_shown, clause.trace.inputs[:2]))
    words = clause.words[:1].lower() + clause.words[1:].rstrip(".")
    return Related(
        words or f"a {clause.left.__name__} and a {clause.right.__name__}",
        f"{sides}  if  {'; or '.join(ways)}",
    )


def _shown(x: object) -> str:
    if not isinstance(x, Expr):
        return str(getattr(x, "name", None) or getattr(x, "__name__", x))
    op, args = x.op, x.args
    if op in ("var", "const", "truth"):
        return repr(args[1]) if op == "const" else _shown(args[0])
    if op == "field":
        return f"{_shown(args[0])}.{args[1]}"
    if op in (*COMPARISONS, "plus", "+", "-", "*", "//", "%"):
        sides = [f"({_shown(y)})" if y.op in ("+", "-", "*", "//", "%") else _shown(y) for y in args]
        return f" {'+' if op == 'plus' else op} ".join(sides)
    name, *given = args if op in ("new", "call", "holds") else (op, *args)
    return f"{_shown(name)}({', '.join(map(_shown, given))})"
