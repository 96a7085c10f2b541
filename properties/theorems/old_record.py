"""The condition under which `set` and `set!` agree, as a check on programs."""

from rhosigma.judgments.derivation import Step, derive
from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.terms import Term
from rhosigma.semantics.common.records import Get
from rhosigma.semantics.curly import Set
from rhosigma.semantics.curly_mut import SetBang


def old_record_unused(
    language: Language, program: str | Term, limits: Limits = Limits(steps=200_000)
) -> bool:
    """Does the program's run never read or update a record once `set` has been used on it?

    Naming the old record or passing it around is no use. Raises `LimitReached` if the run does not end,
    and `ProgramError` if the text is no program.
    """
    outcome, root = derive(language, language.parse(program) if isinstance(program, str) else program, limits)
    old: set[int] = set()
    for step in _as_concluded(root):
        if step.answer and isinstance(step.subject, Get | Set | SetBang):
            operands = [one.answer for one in step.premises if one.subject is step.subject.record]
            records = {id(answer[0]) for answer in operands if answer}  # the derivation keeps them alive
            if records & old:
                return False
            old |= records if isinstance(step.subject, Set) else set()
    if outcome.status == "limit":
        raise LimitReached(outcome.text, outcome.message)
    return True


def _as_concluded(root: Step | None) -> list[Step]:
    """A rule reads and writes after its premises, so this is the order of the uses."""
    found, todo = [], [root] if root else []
    while todo:
        found.append(todo.pop())
        todo += found[-1].premises
    return found[::-1]
