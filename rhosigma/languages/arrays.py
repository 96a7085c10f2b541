"""`arrays`, with its forms and values."""

from rhosigma.languages.mutable_pairs import *  # noqa: F403
from rhosigma.semantics.arrays import ArrayLength as ArrayLength
from rhosigma.semantics.arrays import ArrayRef as ArrayRef
from rhosigma.semantics.arrays import ArraySet as ArraySet
from rhosigma.semantics.arrays import NewArray as NewArray
from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.common.arrays import Array as Array
from rhosigma.semantics.common.arrays import array as array
from rhosigma.semantics.common.arrays import cell as cell

arrays = _builtin("arrays")
