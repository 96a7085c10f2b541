"""`mutable-pairs`, with its forms and values."""

from rhosigma.languages.iref import *  # noqa: F403
from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.mutable_pairs import Left as Left
from rhosigma.semantics.mutable_pairs import NewPair as NewPair
from rhosigma.semantics.mutable_pairs import Pair as Pair
from rhosigma.semantics.mutable_pairs import Right as Right
from rhosigma.semantics.mutable_pairs import SetLeft as SetLeft
from rhosigma.semantics.mutable_pairs import SetRight as SetRight
from rhosigma.semantics.mutable_pairs import pair as pair

mutable_pairs = _builtin("mutable-pairs")
