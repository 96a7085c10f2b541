"""An executable specification of the small languages with which courses teach state.

Users import from here only, and every name in `__all__` is a promise.
"""

from judgments.environment import EMPTY_ENV, Env, Procedure
from judgments.errors import DefinitionError, ProgramError, RuleBug
from judgments.kinds import Kind, boolean, integer, number, procedure, reference, string
from judgments.language import Language, Variant
from judgments.nodes import Cons, Empty, Seq, same, seq
from judgments.primitives import primitive
from judgments.rules import Conclusion, Derivation, Judgment, apply, rule, value_of, values_of
from judgments.store import Store
from judgments.terms import Label, Name, Term
from judgments.values import Block, Loc, Value
from rhosigma.checking import check
from rhosigma.loading import language
from rhosigma.running import run

__all__ = [
    "EMPTY_ENV",
    "Block",
    "Conclusion",
    "Cons",
    "DefinitionError",
    "Derivation",
    "Empty",
    "Env",
    "Judgment",
    "Kind",
    "Label",
    "Language",
    "Loc",
    "Name",
    "Procedure",
    "ProgramError",
    "RuleBug",
    "Seq",
    "Store",
    "Term",
    "Value",
    "Variant",
    "apply",
    "boolean",
    "check",
    "integer",
    "language",
    "number",
    "primitive",
    "procedure",
    "reference",
    "rule",
    "run",
    "same",
    "seq",
    "string",
    "value_of",
    "values_of",
]
