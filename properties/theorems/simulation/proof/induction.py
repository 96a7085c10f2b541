"""What all the cases of one proof share: the relation's axioms, what is known of the left side, and what is found."""

from collections.abc import Iterator
from itertools import product

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.nodes import Cons, Empty, Node, fields
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.judgments.values import Value
from rhosigma.properties.proof.facts.flow import Shape
from rhosigma.properties.proof.facts.wellformed import well_formed, whole
from rhosigma.properties.proof.invariants import NoDangling, StoreNeverShrinks, assume, established
from rhosigma.properties.proof.observed import observed
from rhosigma.properties.proof.terms import (
    Formula,
    implies,
)
from rhosigma.properties.theorems.simulation.proof.frames import Frame
from rhosigma.properties.theorems.simulation.proof.running import Stuck
from rhosigma.properties.theorems.simulation.proof.solver import Solver
from rhosigma.properties.theorems.simulation.proof.stores import output_axiom
from rhosigma.properties.theorems.simulation.proof.syntax import Terms
from rhosigma.properties.theorems.simulation.proof.values import Values
from rhosigma.properties.theorems.simulation.relation import Relation
from rhosigma.properties.theorems.simulation.translation import Sort


class Induction:
    """Nothing is assumed of the right side's runs: a translation need not be a program that could be written."""

    def __init__(self, relation: Relation) -> None:
        self.relation, self._left = relation, relation.left
        self._formed = well_formed(self._left)
        self.flow = self._formed.flow
        self.kinds = self.flow.classes()
        self.terms = Terms(relation, [kind for kind in self.kinds if issubclass(kind, Node)])
        self.values = Values(relation, self.terms, self.kinds)
        z = Frame()
        axioms = [*self.terms.axioms(z), *self.values.axioms(z), output_axiom(z)]
        self.solver = Solver([*axioms, *z.facts])
        self.observed = observed(relation.left, relation.right)
        rules = (*relation.left.rules, *relation.right.rules)
        self.may_be_cut = not all(refusal(rule) or trace(rule).complete for rule in rules)
        self.hypotheses = list(self._formed.hypotheses)
        self.judgments: list[Judgment] = []
        """Those of which the hypothesis has been used. Each of their rules is a case."""
        self.keeps_pace = True
        """Has the right always applied a rule, where the left did not go down to an operand?"""
        self.bounded = False

    def begin(self) -> Frame:
        z = self.solver.begin()
        z.distinct.update(name.get_id() for name in self.terms.fresh.values())
        return z

    def known(self, frame: Frame, rule: Rule) -> list[Formula]:
        """What holds of any application of a rule of the left side, in the run of a program."""
        traced, frame.is_left = trace(rule), True
        found = self._formed.facts(frame, rule.key, traced) if whole(traced) is traced else []
        if any(path.did("read", "write") for path in traced.paths) and self.nothing_dangles():
            found += assume(frame, [StoreNeverShrinks, NoDangling], [traced])
        return found

    def nothing_dangles(self) -> bool:
        """If so, the proof now rests on that."""
        if NoDangling.statement not in self.hypotheses and NoDangling in established(self._left):
            self.hypotheses.append(NoDangling.statement)
        return NoDangling.statement in self.hypotheses

    def has_its_fields(self, x: Formula, rule: Rule) -> Iterator[Formula]:
        """What the fields of x hold, if it is a value of the left's run that is of a class which this rule gives."""
        z = self.solver.root
        for kind in (kind for kind in self.given_by(rule) if issubclass(kind, Value)):
            for name in fields(kind):
                if object not in self.kinds and not self.flow.trusts:
                    held = self._classes(self.flow.field({(kind, None)}, name))
                    yield implies(z.exactly(x, [kind]), z.exactly(z.field(x, name), held))

    def given_by(self, rule: Rule) -> list[type]:
        return self._classes(self.flow.at("result", rule.key))

    def _classes(self, shape: Shape) -> list[type]:
        return [kind for kind in self.kinds if any(kind is one for one, _ in shape)]

    def definitions(self, scope: Formula) -> Iterator[Formula]:
        """The translation of each term that the left's rules have built, and the scope of each environment."""
        relation = self.relation
        for frame, expr in (
            list(self.solver.root.made) if relation.translation.rows or relation.excluded else ()
        ):
            if frame.is_left and expr.op != "new":
                yield self.terms.scope_made(frame, expr)
            elif frame.is_left and _is_syntax(expr):
                yield self.terms.definition(frame, expr.args[0], frame.value(expr), scope)

    def knots(self) -> Iterator[tuple[Formula, Formula]]:
        """Each environment of the left that holds itself, with each of the right."""
        tied = [
            (frame.is_left, frame.value(x)) for frame, x in self.solver.root.made if x.op == "bind_recursive"
        ]
        return product([x for is_left, x in tied if is_left], [y for is_left, y in tied if not is_left])

    def sort_of(self, judgment: Judgment) -> Sort | None:
        """What kind of syntax its subjects are, if they are no values."""
        keys = [key for key in self._left.by_key if key[0] is judgment]
        if all(issubclass(form, Term) for _, form in keys):
            return "term"
        items = {kind for key in keys for kind, _ in self.flow.items(self.flow.at("subject", key))}
        if not items or not all(form in (Cons, Empty) for _, form in keys):
            return None
        return "atom" if items == {str} else "terms" if all(issubclass(x, Term) for x in items) else None

    def asks(self, judgment: Judgment) -> None:
        """The hypothesis is used of a premise of this judgment. No case would cover a subject that has no rule."""
        if judgment not in self.judgments:
            self.judgments.append(judgment)
            for form in self.flow.subjects_of(judgment):
                if (judgment, form) not in self._left.by_key and form not in self.relation.classes:
                    raise Stuck(f"{self._left.name} has no rule of {judgment} for a {form.__name__}")


def _is_syntax(expr: Expr) -> bool:
    return bool(
        issubclass(expr.args[0], Term) or (expr.args[0] is Cons and any(map(_is_term, expr.args[1:2])))
    )


def _is_term(expr: Expr) -> bool:
    return expr.op == "var" or (expr.op == "new" and issubclass(expr.args[0], Term))
