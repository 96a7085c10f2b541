"""`arrays` (EOPL, exercises 4.29 and 4.36): the forms of the language `arrays`, in any other."""

from rhosigma.judgments.features import feature
from rhosigma.judgments.language import Language
from rhosigma.semantics.arrays import ArrayRef, with_arrays
from rhosigma.semantics.features.by_reference import call
from rhosigma.semantics.features.needs import has, require_eopl
from rhosigma.semantics.parameter_passing import call_by_reference


@feature
def arrays(language: Language) -> Language:
    """arrays, whose elements can be passed by reference"""
    require_eopl(language)
    if has(language, ArrayRef):
        return language
    by_reference = any(one.function is call_by_reference.function for one in language.rules)
    return with_arrays(language, "arrays", *([call] if by_reference else []))
