"""`eref` with a wrong rule for the difference. Try: rhosigma check examples/stale_diff.py"""

from rhosigma import integer, rule, value_of
from rhosigma.languages.eref import Diff, eref


@rule
def diff(e: Diff, ρ, σ0):
    """Both operands run in the first store, so the left one's writes are lost."""
    v1, _ = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ0)
    return integer(v1) - integer(v2), σ2


stale = eref.extend("stale-diff", rules=[diff])
