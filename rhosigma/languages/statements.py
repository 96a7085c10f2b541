"""`statements`, with its forms, values and judgments."""

from rhosigma.languages.features import App as App
from rhosigma.languages.features import IsEqual as IsEqual
from rhosigma.languages.features import IsGreater as IsGreater
from rhosigma.languages.features import IsLess as IsLess
from rhosigma.languages.features import Lambda as Lambda
from rhosigma.languages.features import LetAll as LetAll
from rhosigma.languages.features import LetrecAll as LetrecAll
from rhosigma.languages.features import Minus as Minus
from rhosigma.languages.features import Not as Not
from rhosigma.languages.features import Plus as Plus
from rhosigma.languages.features import Quotient as Quotient
from rhosigma.languages.features import Times as Times
from rhosigma.languages.iref import *  # noqa: F403
from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.common.functions import check_arity as check_arity
from rhosigma.semantics.features.arithmetic import integers as integers
from rhosigma.semantics.features.arithmetic import toward_zero as toward_zero
from rhosigma.semantics.statements import Assignment as Assignment
from rhosigma.semantics.statements import Compound as Compound
from rhosigma.semantics.statements import Conditional as Conditional
from rhosigma.semantics.statements import Declare as Declare
from rhosigma.semantics.statements import DoWhile as DoWhile
from rhosigma.semantics.statements import PrintLine as PrintLine
from rhosigma.semantics.statements import Statement as Statement
from rhosigma.semantics.statements import Uninitialized as Uninitialized
from rhosigma.semantics.statements import While as While
from rhosigma.semantics.statements import declare as declare
from rhosigma.semantics.statements import execute as execute
from rhosigma.semantics.statements import execute_all as execute_all

statements = _builtin("statements")
