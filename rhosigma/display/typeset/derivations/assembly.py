"""A program's derivation, or its derivations under the true rules and under a variant, as a sheet."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from textwrap import wrap
from typing import Any

from rhosigma.display.terminal.outcomes import shortened
from rhosigma.display.typeset.derivations.data import run_json
from rhosigma.display.typeset.derivations.folding import Folder
from rhosigma.display.typeset.derivations.legend import legend
from rhosigma.display.typeset.derivations.names import TERM_WIDTH, WHOLE_CHARACTERS, Names
from rhosigma.display.typeset.derivations.parting import Parting, parting
from rhosigma.display.typeset.derivations.runs import DERIVE_STEPS, DeriveLimits, Run, record
from rhosigma.display.typeset.page.blocks import Beside, Block, Heading, Remark, Tree
from rhosigma.display.typeset.page.changes import marked
from rhosigma.display.typeset.page.notation import Notation, checked, printable
from rhosigma.display.typeset.sheet import Sheet
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.loading import language as load
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome

SHOW = 200
_SOURCE_LINES = 30
_SOURCE_WIDTH = 92  # what a line of a LaTeX page holds
_STEPS_KEPT_OF_A_HUGE_RUN = 500


class DerivationSheet(Sheet):
    """A derivation, typeset. Its `outcome` is the variant's, if there is a variant."""

    def __init__(self, runs: list[Run], notation: Notation, show: int) -> None:
        self._runs = runs
        self._parting = parting(*runs) if len(runs) == 2 else None
        self.outcome: Outcome = runs[-1].outcome
        part = self._parting
        trees = _two_runs(runs, part, notation, show) if part else _one_run(runs, notation, show)
        blocks = chain(_source(runs[0], not show), trees, _endings(runs, not show))
        super().__init__(f"A derivation in {' and in '.join(run.language.name for run in runs)}", blocks)

    def to_json(self) -> dict[str, Any]:
        """The whole derivation, unfolded. With a variant it is the variant's, and `true` holds the other."""
        data = run_json(self._runs[-1])
        if len(self._runs) == 2:
            data["true"] = run_json(self._runs[0])
            data["parts_at"] = self._parting and _index(self._runs[1], self._parting)
        return data


def typeset_derivation(
    language: LanguageSpec,
    program: str,
    *,
    variant: Language | str | None = None,
    notation: Notation = "equation",
    fuel: int = DERIVE_STEPS,
    memory: int | None = None,
    show: int = SHOW,
) -> DerivationSheet:
    """Run a program and typeset its derivation, folded to about `show` steps (0 shows all, with whole terms).

    With a `variant` (an id, or a whole language), the two runs are shown from where they part.
    """
    true, limits = load(language), DeriveLimits(steps=fuel, memory=memory)
    runs = [record(true, program, limits)]
    if variant is not None:
        outcome = runs[0].outcome
        if outcome == Outcome("limit", "size"):  # there may be no memory for two such runs
            runs.clear()
            few = replace(
                limits, steps=min(limits.steps or _STEPS_KEPT_OF_A_HUGE_RUN, _STEPS_KEPT_OF_A_HUGE_RUN)
            )
            runs.append(replace(record(true, program, few), outcome=outcome))
        runs.append(
            record(variant if isinstance(variant, Language) else load(true, variant), program, limits)
        )
    return DerivationSheet(runs, checked(notation), show)


def _source(run: Run, whole: bool) -> Iterator[Block]:
    """The program as it was written, if it is long; unless `whole`, only its first lines."""
    span = run.root and run.root.subject.span
    if span and span.end - span.start > TERM_WIDTH:
        text = span.text[span.start - span.column + 1 : span.end]
        text = text if whole else text[: 2 * _SOURCE_LINES * _SOURCE_WIDTH]
        lines = [piece for line in text.expandtabs(4).split("\n") for piece in _wrapped(printable(line))]
        if not whole and (len(lines) > _SOURCE_LINES or len(text) == 2 * _SOURCE_LINES * _SOURCE_WIDTH):
            lines[_SOURCE_LINES:] = ["..."]
        yield Remark("\n".join(lines), verbatim=True)


def _wrapped(line: str) -> list[str]:
    return wrap(line, _SOURCE_WIDTH, subsequent_indent="    ", break_on_hyphens=False) or [""]


def _one_run(runs: list[Run], notation: Notation, show: int) -> Iterator[Block]:
    run, names = runs[-1], Names(runs[-1].language, whole=not show)
    if run.root is not None:
        for depth, tree in Folder(run, names, notation, show).trees(run.unfinished()):
            yield from [Heading(f"Where the run stops, {depth:,} levels further in")] * bool(depth)
            yield tree
        yield from legend(names)
    if len(runs) == 2:
        extent = " for as long as both run" if any(each.outcome.status == "limit" for each in runs) else ""
        yield Remark(
            f"On this program, {run.language.name} takes the same steps as {runs[0].language.name}{extent}."
        )


def _two_runs(runs: list[Run], part: Parting, notation: Notation, show: int) -> Iterator[Block]:
    names = Names(runs[0].language, twins=part.twins, whole=not show)
    folders = [Folder(run, names, notation, show and max(1, show // 2)) for run in runs]
    sides = []
    for folder, path in zip(folders, part.paths, strict=True):
        shared = {step for above, on in pairwise(path) for step in _before(above.premises, on)}
        sides.append(folder.trees(path, {*shared, *path[-1].premises[: part.agreed]}))
    _mark(folders[0].drawn[part.paths[0][-1]], folders[1].drawn[part.paths[1][-1]], part.agreed)
    yield Remark(
        f"The runs part in the rule `{part.paths[0][-1].rule.name}`. What they share before that is folded."
    )
    for (depth, left), (_, right) in zip(*sides, strict=True):
        yield from [Heading(f"Where they part, {depth:,} levels further in")] * bool(depth)
        yield Beside((runs[0].language.name, runs[1].language.name), (left, right))
    yield from legend(names)


def _before(steps: list[Any], step: Any) -> list[Any]:
    return steps[: steps.index(step)]


def _mark(left: Tree, right: Tree, agreed: int) -> None:
    """Mark the first premises that differ, or else the conclusions."""
    if len(left.premises) > agreed < len(right.premises):
        left, right = left.premises[agreed], right.premises[agreed]
    left.judgment, right.judgment = marked(left.judgment, right.judgment)


def _index(run: Run, part: Parting) -> int:
    assert run.root is not None
    return next(index for index, step in enumerate(run.root.walk()) if step is part.paths[1][-1])


def _endings(runs: list[Run], whole: bool) -> Iterator[Block]:
    brief = partial(shortened, width=WHOLE_CHARACTERS) if whole else shortened
    for run in runs:
        outcome, span = run.outcome, run.outcome.span
        who = f"In {run.language.name}, the program" if len(runs) == 2 else "The program"
        if outcome.status == "value":
            yield Remark(f"{who} gives {brief(outcome.text)}.")
            continue
        place = f" at line {span.line}, column {span.column}" if span else ""
        verb = f"fails{place}" if outcome.status == "error" else "meets a limit"
        yield Remark(f"{who} {verb} ({outcome.text}): {brief(outcome.message)}")
        if span:
            yield Remark(span.excerpt(), verbatim=True)
