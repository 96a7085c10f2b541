"""Do two programs agree in every context? A short search, then a proof, then a longer search."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from rhosigma.properties.equiv.contexts.game.setting import Question, Setting
from rhosigma.properties.equiv.contexts.game.turns import Game, Turn
from rhosigma.properties.equiv.contexts.proving.tactics import PARTS, Attempt, prove
from rhosigma.properties.equiv.contexts.reading.vocabulary import Unwritable
from rhosigma.properties.equiv.contexts.refuting.endings import scripts
from rhosigma.properties.equiv.contexts.refuting.plays import Coverage, Plays
from rhosigma.properties.equiv.contexts.refuting.probes import probes
from rhosigma.properties.equiv.contexts.refuting.shrinking import Context, Shrinker
from rhosigma.properties.equiv.contexts.refuting.writing import Writer
from rhosigma.properties.equiv.paths import NeedsValues
from rhosigma.properties.equiv.report import Equivalence
from rhosigma.properties.proof.trust import doubt

_FIRST_TURNS, _LATER_TURNS, _TURNS_WITH_A_BOUND = 40, 3000, 10**9
_TURNS_FOR_A_BETTER_ONE = 150
_TURNS_FOR_NON_INTEGERS = 120
_MOST_UNCONFIRMED = 25
_MOST_SCRIPTS, _MOST_STARTS = 80, 2
_FIRST_SHARE, _PROOF_SHARE = 0.2, 0.45
_WRITING_SECONDS = 5


class _Search:
    def __init__(
        self, setting: Setting, calls: int | None, depth: int, *, non_integers: bool = False
    ) -> None:
        self._setting = setting
        self.game = Game(setting, 0, exhaustive=False, non_integers=non_integers)
        self.plays = Plays(self.game, calls, depth)
        self.unconfirmed = 0

    def context(self, turns: int, deadline: float) -> Context | None:
        """Once there is one in which a program fails, it looks a little further, for one in which neither does."""
        found = self._first(turns, deadline, 3)
        last = self.plays.turns + _TURNS_FOR_A_BETTER_ONE
        while found and found.failures:
            if not (better := self._first(last - self.plays.turns, deadline, found.failures)):
                break
            found = better if better.size <= 3 * found.size + 20 else found
        return found

    def probed(self, deadline: float) -> Context | None:
        starts = self.plays.starts[:_MOST_STARTS]
        found = (self._written([start], probes(self._setting, start), deadline) for start in starts)
        return next(filter(None, found), None)

    def _written(self, play: list[Turn], writers: Iterator[Writer], deadline: float) -> Context | None:
        return Shrinker(self._setting, play, deadline + _WRITING_SECONDS).context(writers)

    def _first(self, turns: int, deadline: float, failures: int) -> Context | None:
        """The first in which fewer programs fail than that."""
        for play in self.plays.partings(turns, deadline):
            if [stop.manner for stop in play[-1].stops].count("fails") >= failures:
                continue
            found = self._written(play, islice(scripts(self._setting, play), _MOST_SCRIPTS), deadline)
            if found and found.failures < failures:
                return found
            self.plays.turns += 10
            if not found and play[-1].parting:
                self.unconfirmed += 1
                self.plays.coverage.doubts[
                    f"they seem to differ in {play[-1].parting.what}, but no context was found that shows it"
                ] = None
                if self.unconfirmed >= _MOST_UNCONFIRMED:
                    break
        return None


def in_every_context(question: Question, calls: int | None, depth: int, deadline: float) -> Equivalence:
    try:
        return _decided(Setting(question), calls, depth, deadline)
    except NeedsValues as stop:
        return Equivalence("unknown", stop.reason)
    except Unwritable:
        return Equivalence("unknown", f"no way was found to write a context in {question.language.name}")
    except RecursionError:
        return Equivalence("unknown", "a program or a value is nested too deeply for contexts to be explored")


def _decided(setting: Setting, calls: int | None, depth: int, deadline: float) -> Equivalence:
    search = _Search(setting, calls, depth)
    now = time.monotonic()
    found = search.context(_FIRST_TURNS, now + _FIRST_SHARE * (deadline - now))
    attempt = Attempt("")
    if not found:
        now = time.monotonic()
        attempt = prove(setting, now + _PROOF_SHARE * (deadline - now))
    if not found and setting.powers.obstacle:
        found = search.probed(deadline)
    if not found and attempt.obstacle:
        found = search.context(_LATER_TURNS if calls is None else _TURNS_WITH_A_BOUND, deadline)
    if not found and (search.game.opponent.only_integers if attempt.obstacle else attempt.only_integers):
        others = _Search(setting, calls, depth, non_integers=True)
        found = others.context(_TURNS_FOR_NON_INTEGERS, deadline + 1)
    names = tuple(setting.free)
    if found:
        return Equivalence(
            "refuted",
            "a context tells the programs apart",
            names,
            search.plays.coverage.plays + 1,
            None,
            found.inputs,
            found.left,
            found.right,
            context=found.text,
        )
    if not attempt.obstacle:
        return _proved(setting, attempt)
    coverage = search.plays.covered()
    for rule in search.game.machine.ran:
        if doubted := doubt(setting.language, rule):
            coverage.doubts[f"rule {rule.name}: {doubted.reason}"] = None
    if setting.powers.obstacle:  # even a short context may do what no play has
        coverage.doubts[f"not all that a context can do is explored, as {setting.powers.obstacle}"] = None
    if coverage.is_exhausted and attempt.obstacle == PARTS and not coverage.doubts:
        coverage.doubts[
            "they may differ in a context that makes aliases of a kind that is not searched for"
        ] = None
    return replace(_unproved(coverage, attempt.obstacle), unknowns=names)


def _proved(setting: Setting, attempt: Attempt) -> Equivalence:
    provisos = [f"leaves {_listed(setting.kept)} as predefined"] if setting.kept else []
    provisos += ["gives them no number but integers to compute with"] if attempt.only_integers else []
    detail = "the programs agree in every context" + (f" that {', and '.join(provisos)}" if provisos else "")
    detail += f", for all integers {', '.join(setting.free)}" if setting.free else ""
    detail += f" ({_counted(attempt.states, 'state')})" if attempt.states else ""
    return Equivalence("proved", detail, tuple(setting.free), attempt.turns)


def _unproved(coverage: Coverage, obstacle: str) -> Equivalence:
    plays = _counted(coverage.plays, "play")
    if coverage.doubts or not coverage.plays or (coverage.calls < 1 and not coverage.is_all):
        reasons = [*coverage.doubts, *coverage.stops] or [obstacle]
        agreed = [f"no difference showed on {plays}"] if coverage.plays else []
        return Equivalence("unknown", "; ".join([*reasons, *agreed]), paths=coverage.plays)
    within = (
        f"every play of at most {_counted(coverage.calls, 'call')}, at most {coverage.depth} deep ({plays})"
    )
    detail = "; ".join(
        [f"the programs agree on {within}", *coverage.stops, f"there is no proof, as {obstacle}"]
    )
    return Equivalence(
        "bounded", detail, (), coverage.plays, coverage.branches, calls=coverage.calls, depth=coverage.depth
    )


def _counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
