"""Telling an error's kind from what a command printed."""

import re

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language

_KINDS = """unbound-identifier not-a-number not-a-boolean not-a-string not-a-function not-a-record not-a-reference
not-a-pair not-an-array no-such-field arity bad-index division-by-zero user-error out-of-memory dangling-location
syntax uncaught-exception stuck""".split()


def kind_in(said: str, language: Language) -> str:
    """The kind that `said` names, by its own name or in the course's words; or `unknown`."""
    kinds = list(dict.fromkeys([*_KINDS, *language.wording.messages]))
    said = said.lower().replace("zerodivisionerror", "division by zero")
    for spell in (str, lambda kind: _words(kind, language), lambda kind: kind.replace("-", " ")):
        places = {kind: said.find(spell(kind)) for kind in kinds if spell(kind) and spell(kind) in said}
        if places:
            return min(places, key=places.__getitem__)
    return "unknown"


def _words(kind: str, language: Language) -> str:
    """How the language's message for `kind` begins, up to its first detail."""
    try:
        message = language.wording.message(ProgramError(kind))
    except (KeyError, AttributeError):  # a user's wording that insists on its details
        return ""
    return re.split(r"[{(,:]", message.removeprefix(language.wording.prefix))[0].strip().lower()
