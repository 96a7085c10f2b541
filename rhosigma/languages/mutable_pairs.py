"""`mutable-pairs`, with its forms and values."""

from rhosigma.languages.iref import *  # noqa: F403
from semantics.catalogue import builtin as _builtin
from semantics.mutable_pairs import Left as Left
from semantics.mutable_pairs import NewPair as NewPair
from semantics.mutable_pairs import Pair as Pair
from semantics.mutable_pairs import Right as Right
from semantics.mutable_pairs import SetLeft as SetLeft
from semantics.mutable_pairs import SetRight as SetRight
from semantics.mutable_pairs import pair as pair

mutable_pairs = _builtin("mutable-pairs")
