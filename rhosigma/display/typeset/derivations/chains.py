"""A run of small steps, as a sequence of configurations."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from rhosigma.display.typeset.derivations.folding import Folder
from rhosigma.display.typeset.page.blocks import Chain, Transition
from rhosigma.display.typeset.page.excerpts import ELLIPSIS
from rhosigma.display.typeset.page.judgments import arrow
from rhosigma.judgments.derivation import Step

_MOST_RULES = 6
_STEPS_OF_A_TREE = 30


def chain(folder: Folder, start: int = 0) -> Chain:
    """The run from its configuration `start` on. Of a long one, the middle is folded."""
    iterations, show = folder.run.iterations(), folder.show
    numbers: Sequence[int] = range(start, len(iterations))
    if show and len(numbers) > show + 2:
        last = max(1, show // 4)
        numbers = [*numbers[: show + 1 - last], *numbers[-last:]]
    small = replace(folder, show=show and min(show, _STEPS_OF_A_TREE), drawn={})
    transitions: list[Transition] = []
    for number in numbers:
        before = transitions[-1].number if transitions else 0
        rules, tree = "", None
        if number:
            taken = iterations[number - 1].premises[0]
            rules, tree = _rules(taken), small.trees((), root=taken)[0][1]
        configuration = folder.names.configuration(iterations[number])
        transitions.append(Transition(number, configuration, rules, tree, max(number - before - 1, 0)))
    transitions[-1] = replace(transitions[-1], stop=_stop(folder))
    return Chain(arrow(folder.run.language.main), tuple(transitions))


def _rules(taken: Step) -> str:
    """The rules of one step, from the outermost; those of other judgments are left to its tree."""
    own = (step.rule.name for step in taken.walk() if step.rule.judgment.final is not None)
    names = list(islice(own, 10_000))
    return ", ".join(names if len(names) <= _MOST_RULES else [*names[:2], ELLIPSIS, *names[-3:]])


def _stop(folder: Folder) -> str:
    outcome = folder.run.outcome
    if outcome.status == "error":
        return "stuck" if outcome.text == "stuck" else "the next step fails"
    return "stops here" if outcome.status == "limit" else ""
