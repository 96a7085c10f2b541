"""`curly-mut`, with its forms and values."""

from rhosigma.languages.curly import *  # noqa: F403
from semantics.catalogue import builtin as _builtin
from semantics.common.forms import Begin as Begin
from semantics.curly_mut import MutableRecord as MutableRecord
from semantics.curly_mut import SetBang as SetBang
from semantics.curly_mut import copy_fields as copy_fields

curly_mut = _builtin("curly-mut")
