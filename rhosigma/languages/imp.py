"""`imp`, with its categories, forms and judgments."""

from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.imp import Add as Add
from rhosigma.semantics.imp import Aexp as Aexp
from rhosigma.semantics.imp import And as And
from rhosigma.semantics.imp import Assign as Assign
from rhosigma.semantics.imp import AtMost as AtMost
from rhosigma.semantics.imp import Bexp as Bexp
from rhosigma.semantics.imp import Command as Command
from rhosigma.semantics.imp import Equal as Equal
from rhosigma.semantics.imp import If as If
from rhosigma.semantics.imp import Mul as Mul
from rhosigma.semantics.imp import Not as Not
from rhosigma.semantics.imp import Num as Num
from rhosigma.semantics.imp import Or as Or
from rhosigma.semantics.imp import Sequence as Sequence
from rhosigma.semantics.imp import Skip as Skip
from rhosigma.semantics.imp import Sub as Sub
from rhosigma.semantics.imp import Truth as Truth
from rhosigma.semantics.imp import Var as Var
from rhosigma.semantics.imp import While as While
from rhosigma.semantics.imp import aeval as aeval
from rhosigma.semantics.imp import beval as beval
from rhosigma.semantics.imp import execute as execute

imp = _builtin("imp")
