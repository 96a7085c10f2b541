"""A program's derivation, or its derivations under the true rules and under a variant, as a sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from textwrap import wrap
from typing import Any

from rhosigma.display.steps import term_of
from rhosigma.display.terminal.console import plural
from rhosigma.display.terminal.outcomes import is_done, shortened
from rhosigma.display.typeset.derivations.chains import chain
from rhosigma.display.typeset.derivations.data import run_json
from rhosigma.display.typeset.derivations.folding import Folder
from rhosigma.display.typeset.derivations.legend import legend
from rhosigma.display.typeset.derivations.names import TERM_WIDTH, WHOLE_CHARACTERS, Names
from rhosigma.display.typeset.derivations.parting import Parting, parting
from rhosigma.display.typeset.derivations.runs import DERIVE_STEPS, DeriveLimits, Run, record
from rhosigma.display.typeset.page.blocks import Beside, Block, Chain, Heading, Remark, Tree
from rhosigma.display.typeset.page.changes import marked
from rhosigma.display.typeset.page.notation import Notation, checked, printable
from rhosigma.display.typeset.sheet import Sheet
from rhosigma.input.errors import InputError
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.loading import language as load
from rhosigma.judgments.derivation import Step
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome

SHOW = 200
_SOURCE_LINES = 30
_SOURCE_WIDTH = 92  # what a line of a LaTeX page holds
_STEPS_KEPT_OF_A_HUGE_RUN = 500


class DerivationSheet(Sheet):
    """A derivation, typeset. Its `outcome` is the variant's, if there is a variant."""

    def __init__(self, runs: list[Run], notation: Notation, show: int, steps: Sequence[int] = ()) -> None:
        self._runs = runs
        self._parting = parting(*runs) if len(runs) == 2 else None
        self.outcome: Outcome = runs[-1].outcome
        part = self._parting
        trees = (
            _two_runs(runs, part, notation, show, steps) if part else _one_run(runs, notation, show, steps)
        )
        blocks = [*_source(runs[0], not show), *trees, *_endings(runs, not show)]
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
    judgment: str | None = None,
    steps: Sequence[int] = (),
) -> DerivationSheet:
    """Run a program and typeset its derivation, folded to about `show` steps (0 shows all, with whole terms).

    With a `variant` (an id, or a whole language), the two runs are shown from where they part. `judgment` names the
    one that runs the program. A run of small steps is a sequence, with the trees of these `steps`, counted from 1.
    """
    true, limits = load(language, judgment=judgment), DeriveLimits(steps=fuel, memory=memory)
    runs = [record(true, program, limits)]
    if variant is not None:
        outcome = runs[0].outcome
        if outcome.ending == "limit: size":  # there may be no memory for two such runs
            runs.clear()
            few = replace(
                limits, steps=min(limits.steps or _STEPS_KEPT_OF_A_HUGE_RUN, _STEPS_KEPT_OF_A_HUGE_RUN)
            )
            runs.append(replace(record(true, program, few), outcome=outcome))
        other = load(variant, judgment=judgment) if isinstance(variant, Language) else load(true, variant)
        runs.append(record(other, program, limits))
    _check_steps(runs[-1], steps)
    return DerivationSheet(runs, checked(notation), show, steps)


def _check_steps(run: Run, steps: Sequence[int]) -> None:
    if steps and run.language.main.final is None:
        raise InputError(f"{run.language.main} is no small-step judgment, so its run has no numbered steps")
    taken = sum(bool(iteration.premises) for iteration in run.iterations())
    for number in steps:
        if not 1 <= number <= taken:
            raise InputError(f"there is no step {number}: the run has {plural(taken, 'step')}")


def _source(run: Run, whole: bool) -> Iterator[Block]:
    """The program as it was written, if it is long; unless `whole`, only its first lines."""
    span = run.root and term_of(run.root.subject).span
    if span and span.end - span.start > TERM_WIDTH:
        text = span.text[span.start - span.column + 1 : span.end]
        text = text if whole else text[: 2 * _SOURCE_LINES * _SOURCE_WIDTH]
        lines = [piece for line in text.expandtabs(4).split("\n") for piece in _wrapped(printable(line))]
        if not whole and (len(lines) > _SOURCE_LINES or len(text) == 2 * _SOURCE_LINES * _SOURCE_WIDTH):
            lines[_SOURCE_LINES:] = ["..."]
        yield Remark("\n".join(lines), verbatim=True)


def _wrapped(line: str) -> list[str]:
    return wrap(line, _SOURCE_WIDTH, subsequent_indent="    ", break_on_hyphens=False) or [""]


def _one_run(runs: list[Run], notation: Notation, show: int, steps: Sequence[int]) -> Iterator[Block]:
    run, names = runs[-1], Names(runs[-1].language, whole=not show)
    if run.root is not None:
        folder = Folder(run, names, notation, show)
        if iterations := run.iterations():
            yield chain(folder)
            failed = run.outcome.status == "error" and iterations[-1].premises
            yield from _small_steps(folder, [*steps, len(iterations)] if failed else steps)
        else:
            yield from _tree(folder, run.root)
        yield from legend(names)
    if len(runs) == 2:
        extent = " for as long as both run" if any(each.outcome.status == "limit" for each in runs) else ""
        yield Remark(
            f"On this program, {run.language.name} takes the same steps as {runs[0].language.name}{extent}."
        )


def _tree(folder: Folder, root: Step) -> Iterator[Block]:
    focus = (
        [step for step in folder.unfinished if not step.rule.supplied] if root in folder.unfinished else []
    )
    for depth, tree in folder.trees(focus, root=root):
        yield from [Heading(f"Where the run stops, {depth:,} levels further in")] * bool(depth)
        yield tree


def _small_steps(folder: Folder, numbers: Sequence[int], where: str = "") -> Iterator[Block]:
    iterations = folder.run.iterations()
    for number in sorted(set(numbers)):
        taken = iterations[number - 1].premises[0]
        yield Heading(f"Step {number:,}{where}{', which cannot be taken' if taken.exit else ''}")
        yield from _tree(folder, taken)


def _two_runs(
    runs: list[Run], part: Parting, notation: Notation, show: int, steps: Sequence[int]
) -> Iterator[Block]:
    names = Names(runs[0].language, twins=part.twins, whole=not show)
    folders = [Folder(run, names, notation, show and max(1, show // 2)) for run in runs]
    captions = runs[0].language.name, runs[1].language.name
    paths = [[step for step in path if not step.rule.supplied] for path in part.paths]
    if number := len(part.paths[0]) - len(paths[0]):
        left, right = (chain(folder, number - 1) for folder in folders)
        yield Remark(f"The runs part in step {number:,}.")
        yield Beside(captions, _marked_chains(left, right))
    if all(paths):
        sides = []
        for folder, path in zip(folders, paths, strict=True):
            shared = {step for above, on in pairwise(path) for step in _before(above.premises, on)}
            sides.append(folder.trees(path, {*shared, *path[-1].premises[: part.agreed]}, path[0]))
        _mark(folders[0].drawn[paths[0][-1]], folders[1].drawn[paths[1][-1]], part.agreed)
        yield Remark(
            f"The runs part in the rule `{paths[0][-1].rule.name}`. What they share before that is folded."
        )
        for (depth, ours), (_, theirs) in zip(*sides, strict=True):
            yield from [Heading(f"Where they part, {depth:,} levels further in")] * bool(depth)
            yield Beside(captions, (ours, theirs))
    yield from _small_steps(folders[1], steps, f" in {captions[1]}")
    yield from legend(names)


def _marked_chains(*chains: Chain) -> tuple[Chain, Chain]:
    """Both, with a mark where the configurations after their first step differ."""
    rows = [list(one.transitions) for one in chains]
    if all(len(own) > 1 for own in rows):
        for own, math in zip(rows, marked(rows[0][1].configuration, rows[1][1].configuration), strict=True):
            own[1] = replace(own[1], configuration=math)
    return replace(chains[0], transitions=tuple(rows[0])), replace(chains[1], transitions=tuple(rows[1]))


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
        if outcome.output:
            lines = outcome.output if whole else outcome.output[:_SOURCE_LINES]
            more = [f"... and {plural(len(outcome.output) - len(lines), 'more line')}"] * (
                lines != outcome.output
            )
            yield Remark(f"{who} prints:")
            yield Remark(
                "\n".join([*(f"  {printable(brief(line))}" for line in lines), *more]), verbatim=True
            )
        if outcome.status == "value":
            yield Remark(f"{who} ends." if is_done(outcome) else f"{who} gives {brief(outcome.text)}.")
            continue
        place = f" at line {span.line}, column {span.column}" if span else ""
        verb = f"fails{place}" if outcome.status == "error" else "meets a limit"
        yield Remark(f"{who} {verb} ({outcome.text}): {brief(outcome.message)}")
        if span:
            yield Remark(span.excerpt(), verbatim=True)
