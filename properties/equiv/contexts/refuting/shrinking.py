"""Running a script with each program in its hole, and making it as small as it can be while the outcomes differ."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from rhosigma.judgments.errors import LimitReached, ProgramError, RuleBug
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.equiv.contexts.game.setting import Setting
from rhosigma.properties.equiv.contexts.game.turns import Turn
from rhosigma.properties.equiv.contexts.reading.vocabulary import Unwritable
from rhosigma.properties.equiv.contexts.refuting.scripts import Callback, Names, Rendering, Use
from rhosigma.properties.equiv.contexts.refuting.writing import Writer
from rhosigma.properties.equiv.report import HOLE

_MOST_WORK = 60_000
"""The sum of the sizes of the contexts that are tried in shrinking one."""
_FIRST_FUEL, _FUEL_FOR_A_TURN = 70_000, 1000
_LEAST_FUEL = 500


class Context(NamedTuple):
    """`text` has one hole. `left` and `right` are the outcomes of running it with each program's text there."""

    text: str
    left: Outcome
    right: Outcome
    inputs: dict[str, int]
    size: int

    @property
    def failures(self) -> int:
        return _failures(self.left, self.right)


def _failures(left: Outcome, right: Outcome) -> int:
    return [left.status, right.status].count("error")


class Shrinker:
    def __init__(self, setting: Setting, play: list[Turn], deadline: float) -> None:
        self._setting = setting
        self._language = setting.language
        self._play = play
        self._deadline = deadline
        self._hole = Names(setting.vocabulary, setting.words).new("thehole")
        self._most_fuel = setting.question.fuel or 10**7
        self._fuel = min(self._most_fuel, _FIRST_FUEL + _FUEL_FOR_A_TURN * len(play))
        self._work = 0

    def context(self, scripts: Iterable[Writer]) -> Context | None:
        """From one of the scripts, if any tells the programs apart. Two values are better than a value and an error."""
        best: tuple[int, Writer] | None = None
        for writer in scripts:
            failures = self._tried(writer)
            if failures is not None and (best is None or failures < best[0]):
                best = failures, writer
            if (best and best[0] <= self._inevitable()) or time.monotonic() > self._deadline:
                break
        if best is None:
            return None
        self._shrink(best[1], best[0])
        return self._replayed(best[1])

    def _inevitable(self) -> int:
        return [stop.manner for stop in self._play[-1].stops].count("fails")

    def _rendering(self, writer: Writer) -> Rendering:
        words = self._setting.vocabulary
        return Rendering(words, writer.top, {*writer.names.taken, self._hole}, words.variable(self._hole))

    def _tried(self, writer: Writer) -> int | None:
        """How many of the two runs fail, if they differ."""
        with suppress(Unwritable, RuleBug, RecursionError):
            context = self._rendering(writer).term()
            self._work += size(context)
            free = self._setting.binders.free(context)
            if not self._setting.powers.lexical:  # a form may name a variable of the program's
                free -= self._setting.words
            if self._hole in free and all(
                name == self._hole or self._language.env.has(name) for name in free
            ):
                left, right = (
                    self._run(self._filled(context, one)) for one in self._setting.question.programs
                )
                return _failures(left, right) if left.differs(right) else None
        return None

    def _run(self, program: Term) -> Outcome:
        return run(self._language, program, Limits(steps=self._fuel))

    def _filled(self, context: Any, program: Term) -> Any:
        if not isinstance(context, Node):
            return context
        if isinstance(context, Term) and self._setting.vocabulary.builder.name_of(context) == self._hole:
            return program
        return type(context)(*[self._filled(part, program) for part in parts(context)])

    def _shrink(self, writer: Writer, failures: int) -> None:
        self._work = 0
        self._calibrate(writer, failures)
        progress = True
        while progress:
            progress = False
            for owner, name, value in self._edits(writer):
                if self._work > _MOST_WORK or time.monotonic() > self._deadline:
                    return
                old = getattr(owner, name)
                setattr(owner, name, value)
                if (found := self._tried(writer)) is not None and found <= failures:
                    progress, failures = True, found
                else:
                    setattr(owner, name, old)

    def _calibrate(self, writer: Writer, failures: int) -> None:
        """An edit may make a context loop, so it gets not much more fuel than the context needs now."""
        enough, self._fuel = self._fuel, _LEAST_FUEL
        while self._fuel < enough and self._tried(writer) != failures:
            self._fuel *= 4
        self._fuel = min(enough, 2 * self._fuel)

    def _edits(self, writer: Writer) -> Iterator[tuple[Any, str, Any]]:
        """Each is an attribute and a new value for it."""
        zero = self._setting.vocabulary.number(0)
        for procedure in self._rendering(writer).procedures:
            for block in dict.fromkeys(procedure.blocks):
                if procedure.blocks[1:]:
                    yield procedure, "blocks", [block]
            if procedure.blocks[1:]:
                yield procedure, "blocks", procedure.blocks[:-1]
        for form in ("dropped", "inline"):
            rendering = self._rendering(writer)
            for step in [step for block in rendering.blocks for step in reversed(block.steps)]:
                if step.term is None or step.form != "kept" or step.pinned:
                    continue
                is_atom = type(step.term) is Use or _is_leaf(step.term)
                uses = rendering.uses[step]
                if form == "dropped" or uses == 1 or (uses and is_atom):
                    yield step, "form", form
        for block in self._rendering(writer).blocks:
            if not _is_leaf(block.result):
                yield block, "result", zero
            if (
                _is_leaf(block.result)
                and block.result == zero
                and not block.bare
                and any(x.term and x.form == "kept" for x in block.steps)
            ):
                yield block, "bare", True

    def _replayed(self, writer: Writer) -> Context | None:
        """Through its text. A program may end in a comment, or need brackets, so the hole may have to make room."""
        language, question = self._language, self._setting.question
        context = self._rendering(writer).term()
        before, _, after = language.show(context).partition(self._hole)
        wanted = [self._filled(context, program) for program in question.programs]
        for hole in (HOLE, f"{HOLE}\n", f"({HOLE})", f"({HOLE}\n)"):
            texts = [before + hole.replace(HOLE, text) + after for text in question.texts]
            with suppress(ProgramError, LimitReached, RuleBug):
                if [*map(language.parse, texts)] == wanted and HOLE not in before + after:
                    left, right = (run(language, text, Limits(steps=self._most_fuel)) for text in texts)
                    if left.differs(right):
                        return Context(before + hole + after, left, right, writer.inputs, size(context))
        return None


def _is_leaf(term: Term) -> bool:
    """Is it a literal or a variable?"""
    has_parts = type(term) not in (Use, Callback) and bool(parts(term))
    return has_parts and not any(isinstance(part, Node) for part in parts(term))
