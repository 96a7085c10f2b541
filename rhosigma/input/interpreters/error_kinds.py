"""Telling an error's kind from what a command printed."""

import re

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language

_KINDS = """unbound-identifier not-a-number not-a-boolean not-a-string not-a-function not-a-record not-a-reference
not-a-pair not-an-array no-such-field arity bad-index division-by-zero user-error out-of-memory dangling-location
syntax uncaught-exception stuck""".split()

_SORTS = {
    "not-a-number": "num(ber|eric)?|int(eger)?|real",
    "not-a-boolean": "bool(ean)?",
    "not-a-string": "str(ing)?",
    "not-a-function": "proc(edure)?|func?(tion)?|clos?(ure)?",
    "not-a-reference": "ref(erence)?|box",
    "not-a-pair": "(mut(able)?[- ]?)?pair",
    "not-an-array": "arr(ay)?",
    "not-a-record": "rec(ord)?",
}
_WANTED = r"(looking for|expect(ed|s):?|not|non|must be|needs?)[- ](an? )?({})(v|-val)?\b"
_PHRASES = {
    **{kind: _WANTED.format(sort) for kind, sort in _SORTS.items()},
    "unbound-identifier": r"no binding|unbound|(free|undefined|unknown) (id|var|name)|(name|variable|id\w*) not found",
    "arity": r"(wrong|incorrect) number of|(too (many|few)|not enough) arg",
    "bad-index": r"out of (range|bounds)|(invalid|illegal) (index|size)",
    "division-by-zero": r"divi(de|sion) by (0|zero)",
    "no-such-field": r"field not found|unknown field",
    "dangling-location": r"illegal reference|invalid[- ]reference|dangling|no value at address|unallocated",
    "out-of-memory": r"out of (memory|space)|(store|memory) is full|not enough (memory|space)",
}
"""What textbooks' interpreters say, such as EOPL's `Looking for a num`; and what `plai` says for a wrong accessor."""


def kind_in(said: str, language: Language) -> str:
    """The kind that `said` names, by its own name or in the words of this course or another; or `unknown`."""
    kinds = list(dict.fromkeys([*_KINDS, *language.wording.messages]))
    said = said.lower().replace("zerodivisionerror", "division by zero")
    for spell in (str, lambda kind: _words(kind, language), lambda kind: kind.replace("-", " ")):
        places = {kind: said.find(spell(kind)) for kind in kinds if spell(kind) and spell(kind) in said}
        if places:
            return min(places, key=places.__getitem__)
    found = {kind: match.start() for kind, phrase in _PHRASES.items() if (match := re.search(phrase, said))}
    return min(found, key=found.__getitem__, default="unknown")


def _words(kind: str, language: Language) -> str:
    """How the language's message for `kind` begins, up to its first detail."""
    try:
        message = language.wording.message(ProgramError(kind))
    except (KeyError, AttributeError):  # a user's wording that insists on its details
        return ""
    return re.split(r"[{(,:]", message.removeprefix(language.wording.prefix))[0].strip().lower()
