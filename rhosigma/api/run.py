"""Running one program, from Python."""

from dataclasses import replace

from rhosigma.input import loading
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.missing_forms import advised
from rhosigma.input.texts import tidy_program
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term
from rhosigma.properties.predicates.runner import runner


def run(
    language: LanguageSpec,
    program: str | Term,
    *,
    variant: str | None = None,
    judgment: Judgment | str | None = None,
    fuel: int = Limits().steps,
    memory: int | None = None,
) -> Outcome:
    """The outcome of a program's text: a value, an error or a limit. Only a bug in a rule raises.

    `judgment` names the one that runs it, if not the language's main one. A term may be of any category that it takes.
    `fuel` bounds rule applications, and 0 lifts that bound. `memory` bounds the program's locations.
    """
    source, is_text = tidy_program(program), isinstance(program, str)
    chosen = loading.language(language, variant, judgment if is_text else None)
    chosen = chosen if is_text or judgment is None else chosen.under(judgment, any_category=True)
    ended = runner.get()(chosen, source, Limits(steps=fuel, memory=memory))
    return replace(advised(chosen, ended) if is_text else ended, language=chosen)
