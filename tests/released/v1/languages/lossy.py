# lossy.py
from rhosigma import reference, rule, value_of
from rhosigma.languages.eref import DeRef, eref


@rule
def deref(e: DeRef, ρ, σ0):
    """The docstring is the sentence that is printed beside the rule."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ0.read(reference(v)), σ1


lossy = eref.extend("lossy", rules=[deref])
