"""An executable specification of the small languages with which courses teach state.

Users import from here and from `rhosigma.languages` only, and every name in `__all__` is a promise.
"""

from importlib import import_module
from typing import TYPE_CHECKING

import rhosigma._checkout
import rhosigma.display.notebook.hook  # noqa: F401 (it tells Jupyter how to show things)
from rhosigma.api.run import run
from rhosigma.input.errors import InputError
from rhosigma.input.loading import language
from rhosigma.judgments.environment import EMPTY_ENV, Env, Procedure
from rhosigma.judgments.errors import Abrupt, DefinitionError, LimitReached, ProgramError, RuleBug
from rhosigma.judgments.features import Feature, Misfit, feature
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment, apply, value_of, values_of
from rhosigma.judgments.kinds import Kind, boolean, integer, number, procedure, reference, string
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.nodes import Cons, Empty, Seq, same, seq
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.primitives import primitive
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Category, Label, Name, Term
from rhosigma.judgments.values import Block, Loc, Value
from rhosigma.judgments.wording import Wording

# These are imported on first use, so that running a program starts quickly.
_LAZY = {
    "InfixSyntax": "rhosigma.semantics.syntax.infix",
    "SExpressionSyntax": "rhosigma.semantics.syntax.sexp",
    "Agreement": "rhosigma.properties.theorems.agreement",
    "Equation": "rhosigma.properties.theorems.equation",
    "Equivalent": "rhosigma.properties.theorems.equivalent",
    "Simulation": "rhosigma.properties.theorems.simulation.theorem",
    "Row": "rhosigma.properties.theorems.simulation.rows",
    "Binder": "rhosigma.properties.theorems.simulation.translation",
    "Representation": "rhosigma.properties.theorems.simulation.representation",
    "Property": "rhosigma.properties.predicates.property",
    "programs": "rhosigma.api.programs",
    "defined": "rhosigma.properties.theorems.equation",
    "distinct": "rhosigma.properties.theorems.equation",
    "waive": "rhosigma.properties.waivers",
    "audit": "rhosigma.api.audit",
    "grade": "rhosigma.api.grading",
    "run_cases": "rhosigma.api.cases",
    "check": "rhosigma.api.check",
    "diff": "rhosigma.api.mutants",
    "mutants": "rhosigma.api.mutants",
    "equiv": "rhosigma.api.equiv",
    "orders": "rhosigma.api.orders",
    "WrongResult": "rhosigma.notes.fences",
    "build_notes": "rhosigma.notes.site",
    "build_playground": "rhosigma.playground.site",
    "step_through": "rhosigma.display.stepper.page",
    "score": "rhosigma.api.score",
    "suite": "rhosigma.api.suite",
    "assert_theorem": "rhosigma.api.theorems",
    "old_record_unused": "rhosigma.api.theorems",
    "typeset_derivation": "rhosigma.display.typeset.derivations.assembly",
    "typeset_rules": "rhosigma.display.typeset.rules.assembly",
}

if TYPE_CHECKING:
    from rhosigma.api.audit import audit
    from rhosigma.api.cases import run_cases
    from rhosigma.api.check import check
    from rhosigma.api.equiv import equiv
    from rhosigma.api.grading import grade
    from rhosigma.api.mutants import diff, mutants
    from rhosigma.api.orders import orders
    from rhosigma.api.programs import programs
    from rhosigma.api.score import score
    from rhosigma.api.suite import suite
    from rhosigma.api.theorems import assert_theorem, old_record_unused
    from rhosigma.display.stepper.page import step_through
    from rhosigma.display.typeset.derivations.assembly import typeset_derivation
    from rhosigma.display.typeset.rules.assembly import typeset_rules
    from rhosigma.notes.fences import WrongResult
    from rhosigma.notes.site import build_notes
    from rhosigma.playground.site import build_playground
    from rhosigma.properties.predicates.property import Property
    from rhosigma.properties.theorems.agreement import Agreement
    from rhosigma.properties.theorems.equation import Equation, defined, distinct
    from rhosigma.properties.theorems.equivalent import Equivalent
    from rhosigma.properties.theorems.simulation.representation import Representation
    from rhosigma.properties.theorems.simulation.rows import Row
    from rhosigma.properties.theorems.simulation.theorem import Simulation
    from rhosigma.properties.theorems.simulation.translation import Binder
    from rhosigma.properties.waivers import waive
    from rhosigma.semantics.syntax.infix import InfixSyntax
    from rhosigma.semantics.syntax.sexp import SExpressionSyntax
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'rhosigma' has no attribute {name!r}")
        return getattr(import_module(_LAZY[name]), name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "EMPTY_ENV",
    "Abrupt",
    "Agreement",
    "Binder",
    "Block",
    "Category",
    "Conclusion",
    "Cons",
    "DefinitionError",
    "Derivation",
    "Empty",
    "Env",
    "Equation",
    "Equivalent",
    "Feature",
    "InfixSyntax",
    "InputError",
    "Judgment",
    "Kind",
    "Label",
    "Language",
    "LimitReached",
    "Loc",
    "Misfit",
    "Name",
    "Outcome",
    "Procedure",
    "ProgramError",
    "Property",
    "Representation",
    "Row",
    "RuleBug",
    "SExpressionSyntax",
    "Seq",
    "Simulation",
    "Store",
    "Term",
    "Value",
    "Variant",
    "Wording",
    "WrongResult",
    "apply",
    "assert_theorem",
    "audit",
    "boolean",
    "build_notes",
    "build_playground",
    "check",
    "defined",
    "diff",
    "distinct",
    "equiv",
    "feature",
    "grade",
    "integer",
    "language",
    "mutants",
    "number",
    "old_record_unused",
    "orders",
    "primitive",
    "procedure",
    "programs",
    "reference",
    "rule",
    "run",
    "run_cases",
    "same",
    "score",
    "seq",
    "step_through",
    "string",
    "suite",
    "typeset_derivation",
    "typeset_rules",
    "value_of",
    "values_of",
    "waive",
]
