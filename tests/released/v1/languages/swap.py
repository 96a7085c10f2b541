# swap.py
from rhosigma import Name, Term, rule
from rhosigma.languages.iref import iref, location


class Swap(Term):
    one: Name
    other: Name


@rule
def swap(e: Swap, ρ, σ0):
    """Both variables are read before either is written."""
    l1, σ1 = location(e.one, ρ, σ0)
    l2, σ2 = location(e.other, ρ, σ1)
    v1, v2 = σ2.read(l1), σ2.read(l2)
    return 0, σ2.write(l1, v2).write(l2, v1)


swapping = iref.extend("swapping", syntax={Swap: "swap <one> <other>"}, rules=[swap])
