"""A translation as a table of schemas. The table both translates programs and is what Z3 proves, row by row."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from rhosigma.judgments.judgment import apply
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import parts
from rhosigma.judgments.terms import Term
from rhosigma.properties.proof.equivalence import prove_alike
from rhosigma.properties.proof.solver import Formula, Proof
from rhosigma.properties.theorems.proving.equations import prove_sides
from rhosigma.properties.theorems.proving.tables import TableEncoder
from rhosigma.properties.theorems.schemas import Schemas
from rhosigma.properties.theorems.sides import Sides


@dataclass(frozen=True)
class Row:
    """`source` becomes `target`. A row with a `case` is for those uses of the form only."""

    source: str
    target: str
    case: str = ""


@dataclass(frozen=True, eq=False)
class Translation:
    """A form that has no row stays as it is, or becomes the form with the same fields that `renamed` gives."""

    source: Language
    target: Language
    rows: Sequence[Row]
    renamed: Mapping[type[Any], type[Term]] = field(default_factory=dict)

    @cached_property
    def _schemas(self) -> dict[Row, Schemas]:
        return {row: Schemas([(self.source, row.source), (self.target, row.target)]) for row in self.rows}

    def outermost(self, term: Term, case: str = "") -> Term:
        """The translation of a term whose operands are translated already."""
        for row, schemas in self._schemas.items():
            if row.case in ("", case) and (filling := schemas.match(schemas.terms[0], term)) is not None:
                return schemas.instance(schemas.terms[1], filling)  # type: ignore[no-any-return]
        return self.renamed.get(type(term), type(term))(*parts(term))

    def prove(
        self, language: Language, assuming: Callable[[Row, Sides, TableEncoder], list[Formula]]
    ) -> Proof:
        """Each form ends as its translation does, given that its operands and the bodies that it calls do.

        That hypothesis is why one uninterpreted judgment can serve both languages. A call's row unfolds `apply`.
        """
        proofs = {}
        for row, schemas in self._schemas.items():
            sides = Sides(language, self.target, schemas)
            proofs[row.source] = proof = prove_sides(sides, partial(assuming, row, sides))
            if proof.status != "proved":
                break
        covered = {type(schemas.terms[0]) for schemas in self._schemas.values()}
        for rule in language.rules:
            if rule.form not in covered and rule.judgment is not apply:
                twin = self.target.by_key.get((rule.judgment, self.renamed.get(rule.form, rule.form)))
                proofs[rule.name] = prove_alike(language, rule, twin) if twin else Proof("differs")
        for name, proof in proofs.items():
            if proof.status != "proved":
                reason = (
                    "and its translation part"
                    if proof.status == "differs"
                    else f"is not proved: {proof.reason}"
                )
                return Proof("differs", f"{name} {reason}")
        return Proof("proved", hypotheses=tuple(one for proof in proofs.values() for one in proof.hypotheses))
