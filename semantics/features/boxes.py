"""`boxes`, for Curly: the boxes of `bcfae`, under the names that Racket gives them."""

from dataclasses import replace

from rhosigma.judgments.features import Misfit, feature
from rhosigma.judgments.language import Language
from rhosigma.judgments.values import Loc
from rhosigma.semantics.bcfae import setbox
from rhosigma.semantics.common.forms import Begin
from rhosigma.semantics.common.lists import begin, steps
from rhosigma.semantics.curly import Set
from rhosigma.semantics.eref import DeRef, NewRef, SetRef, deref, newref
from rhosigma.semantics.features.needs import has, reworded

_RULES = (replace(newref, name="box"), replace(deref, name="unbox"), replace(setbox, name="set-box!"))


@feature
def boxes(language: Language) -> Language:
    """boxes, and a block"""
    if has(language, NewRef):
        raise Misfit("the language has boxes or references of its own")
    if not has(language, Set):
        raise Misfit("it is for Curly")
    has_block = has(language, Begin)
    return language.extend(
        "boxes",
        syntax={NewRef: "{box <operand>}", DeRef: "{unbox <operand>}", SetRef: "{set-box! <target> <value>}"}
        | ({} if has_block else {Begin: "{begin <steps> ...+}"}),
        rules=[*_RULES, *([] if has_block else [begin, steps])],
        wording=reworded(language, nouns={Loc: "box"}, messages={"not-a-reference": "not a box: {value}"}),
    )
