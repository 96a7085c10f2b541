"""`arrays`, with its forms and values."""

from rhosigma.languages.mutable_pairs import *  # noqa: F403
from semantics.arrays import ArrayLength as ArrayLength
from semantics.arrays import ArrayRef as ArrayRef
from semantics.arrays import ArraySet as ArraySet
from semantics.arrays import NewArray as NewArray
from semantics.catalogue import builtin as _builtin
from semantics.common.arrays import Array as Array
from semantics.common.arrays import array as array
from semantics.common.arrays import cell as cell

arrays = _builtin("arrays")
