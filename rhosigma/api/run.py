"""Running one program, from Python."""

from dataclasses import replace

from rhosigma.input import loading
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.missing_forms import advised
from rhosigma.input.texts import tidy_program
from rhosigma.judgments import outcome
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term


def run(
    language: LanguageSpec,
    program: str | Term,
    *,
    variant: str | None = None,
    judgment: str | None = None,
    fuel: int = Limits().steps,
    memory: int | None = None,
) -> Outcome:
    """The outcome of a program's text: a value, an error or a limit. Only a bug in a rule raises.

    `judgment` names the one that runs it, if not the language's main one.
    `fuel` bounds rule applications, and 0 lifts that bound. `memory` bounds the program's locations.
    """
    source, chosen = tidy_program(program), loading.language(language, variant, judgment)
    ended = outcome.run(chosen, source, Limits(steps=fuel, memory=memory))
    return replace(advised(chosen, ended) if isinstance(source, str) else ended, language=chosen)
