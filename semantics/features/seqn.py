"""`seqn`, for `bcfae`: a sequence of one operand or more."""

from dataclasses import replace

from rhosigma.judgments.features import Misfit, feature
from rhosigma.judgments.language import Language
from rhosigma.semantics.bcfae import Seqn
from rhosigma.semantics.common.forms import Begin
from rhosigma.semantics.common.lists import begin, steps
from rhosigma.semantics.features.needs import has

_SEQN = replace(begin, name="seqn")


@feature
def seqn(language: Language) -> Language:
    """a sequence of any length"""
    if not has(language, Seqn):
        raise Misfit("it lengthens the `seqn` of bcfae, which this language lacks")
    return language.extend("seqn", drop=[Seqn], syntax={Begin: "{seqn <steps> ...+}"}, rules=[_SEQN, steps])
