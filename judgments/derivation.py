"""The derive reading: a run, recorded as a tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from types import GeneratorType
from typing import Any

from rhosigma.judgments.errors import EXITS, Exit
from rhosigma.judgments.judgment import Answer, Derivation, RuleFunction, is_premise
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term


@dataclass(eq=False, repr=False, slots=True)
class Step:
    """One rule application. `answer` is None where the run stopped, or where an `exit` left the step."""

    rule: Rule
    subject: Any
    context: Any
    store: Store
    premises: list["Step"] = field(default_factory=list)
    answer: Answer | None = None
    tail: bool = False  # its last premise is its conclusion
    exit: Exit | None = None

    def left(self) -> Store | None:
        """The store with which it ended, in either way."""
        return self.answer[1] if self.answer else self.exit.store if self.exit else None

    def last_store(self) -> Store:
        """The last store that came to the rule."""
        return (self.premises[-1].left() if self.premises else None) or self.store

    def walk(self) -> Iterator["Step"]:
        """This step and all above it, in the order in which they began."""
        todo = [self]
        while todo:
            step = todo.pop()
            yield step
            todo += reversed(step.premises)


def derive(
    language: Language,
    program: str | Term,
    limits: Limits = Limits(),
) -> tuple[Outcome, Step | None]:
    """Run a program and keep its derivation, which is None only if no rule began."""
    roots: list[Step] = []
    open_premises = [roots]

    def recorded(rule: Rule, function: RuleFunction) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            step = Step(rule, subject, context, σ)
            open_premises[-1].append(step)
            open_premises.append(step.premises)
            try:
                conclusion: Any = function(subject, context, σ)
                if type(conclusion) is GeneratorType:
                    conclusion = yield from conclusion
                if is_premise(conclusion):
                    step.tail = True
                    conclusion = yield conclusion
            except EXITS as exit:
                step.exit = exit if exit.store is not None else exit.at(step.last_store())
                raise
            finally:
                open_premises.pop()
            step.answer = conclusion
            return conclusion  # type: ignore[no-any-return]

        return application

    functions = {key: recorded(language.by_key[key], f) for key, f in language.functions.items()}
    outcome = run(language, program, limits, functions)
    return outcome, roots[0] if roots else None
