"""A run as data for the page's script: a frame for each moment, and the frame at which two runs part."""

import json
from dataclasses import dataclass, replace
from typing import Any

from rhosigma.display.stepper.moments import Moment, moments
from rhosigma.display.stepper.picture import Painter
from rhosigma.display.stepper.values import clipped
from rhosigma.display.steps import term_of
from rhosigma.display.terminal.outcomes import is_done
from rhosigma.judgments.derivation import derive
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.source import Span

MOST_STEPS = 2_000
MOST_WORK = 20_000_000
"""A few seconds' worth: a run with a huge store or hundreds of bindings is cut sooner than others."""
_SEEN = ("event", "span", "env", "hand", "cells", "closures", "variables", "output", "exit", "term")


@dataclass(frozen=True, eq=False, repr=False)
class Film:
    """The frames of a run. If it is `cut`, they stop early, and `outcome` is still that of the whole run."""

    language: Language
    outcome: Outcome
    frames: list[dict[str, Any]]
    rules: list[str]
    text: str
    cut: bool

    @property
    def ending(self) -> str:
        if is_done(self.outcome):
            return "The program ends."
        if self.outcome.status == "value":
            return f"The program gives {clipped(self.outcome.text)}."
        verb = "fails" if self.outcome.status == "error" else "meets a limit"
        return f"The program {verb} ({self.outcome.text}): {self.outcome.message}"


def film(language: Language, program: str, limits: Limits) -> Film:
    fuel = min(limits.steps or MOST_STEPS, MOST_STEPS)
    outcome, root = derive(language, program, replace(limits, steps=fuel))
    cut = outcome.ending == "limit: steps" and fuel != limits.steps
    if cut:
        outcome = run(language, program, limits)
    painter = Painter(language)
    frames: list[dict[str, Any]] = []
    for moment in moments(root) if root else ():
        if painter.work > MOST_WORK or (cut and moment.event == "stops"):
            cut = True
            break
        frames.append(_frame(moment, painter, outcome))
    rules = list(dict.fromkeys(frame["rule"] for frame in frames))
    span = term_of(root.subject).span if root else outcome.span
    return Film(language, outcome, frames, rules, span.text if span else clipped(program), cut)


def _frame(moment: Moment, painter: Painter, outcome: Outcome) -> dict[str, Any]:
    step = moment.place.step
    span = outcome.span if moment.event == "stops" and outcome.span else moment.place.span
    return {
        "event": moment.event,
        "rule": step.rule.name,
        "span": offsets(span),
        **painter.paint(moment),
    }


def offsets(span: Span | None) -> list[int]:
    return [span.start, span.end] if span else [0, 0]


def parting(left: Film, right: Film) -> int | None:
    """The first frame at which the runs look different, whatever their rules are called."""
    for index, pair in enumerate(zip(left.frames, right.frames, strict=False)):
        if any(pair[0][key] != pair[1][key] for key in _SEEN):
            return index
    shortest = min(len(left.frames), len(right.frames))
    same_end = len(left.frames) == len(right.frames) and left.outcome == right.outcome
    return None if same_end or left.cut or right.cut else max(shortest - 1, 0)


def packed(films: list[Film]) -> tuple[list[list[list[int]]], list[str], list[Any]]:
    """Frames as rows of indices into a table of parts, since most parts last for many frames."""
    table: dict[str, int] = {}
    keys = next((list(film.frames[0]) for film in films if film.frames), [])
    rows = [
        [[table.setdefault(json.dumps(frame[key]), len(table)) for key in keys] for frame in film.frames]
        for film in films
    ]
    return rows, keys, [json.loads(part) for part in table]
