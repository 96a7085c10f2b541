"""Trying to close the game, with coarse states first."""

from typing import Any, NamedTuple

from rhosigma.properties.equiv.contexts.game.heap import Changes
from rhosigma.properties.equiv.contexts.game.setting import Setting
from rhosigma.properties.equiv.contexts.game.turns import Game, Unfinished
from rhosigma.properties.equiv.contexts.proving.closure import Closure, Grows, Parts, Tactic
from rhosigma.properties.equiv.paths import BoundReached, NeedsValues, OutOfTime
from rhosigma.properties.proof.trust import doubt

PARTS = "no invariant was found that relates their private state"
_SMALL = range(-8, 9)


class Attempt(NamedTuple):
    """A proof, with so many `states` and `turns`; or else an `obstacle`.

    With `only_integers`, it leaves out the contexts that give the programs other numbers to compute with.
    """

    obstacle: str
    states: int = 0
    turns: int = 0
    only_integers: bool = False


def prove(setting: Setting, deadline: float) -> Attempt:
    if setting.powers.obstacle:
        return Attempt(setting.powers.obstacle)
    game = Game(setting, deadline, exhaustive=True)
    written = frozenset({0, 1, -1, *setting.integers})
    near = tuple(sorted({sign * n + step for n in written for sign in (1, -1) for step in (-1, 0, 1)}))
    tactics = [
        Tactic(frozenset(), (-1, 0, 1)),
        Tactic(written, near),
        Tactic(written | frozenset(_SMALL), near),
    ]
    variable: set[Any] = set()
    obstacle = ""
    while tactics:
        closure = Closure(game, tactics[0], variable)
        game.opponent.only_integers = False
        try:
            closure.close()
        except Changes as change:
            variable.add(change.site)
            continue
        except Parts:
            obstacle = PARTS
            del tactics[0]
            continue
        except OutOfTime:
            return Attempt(obstacle or "the time limit stopped the proof")
        except (BoundReached, Unfinished, NeedsValues, RecursionError) as stop:
            obstacle = _explained(stop)
            if not tactics[0].identities and closure.passed_over_identity:
                tactics = [tactic._replace(identities=True) for tactic in tactics]
            elif isinstance(stop, Grows) and not tactics[0].lumps:
                tactics = [tactic._replace(lumps=True) for tactic in tactics]
            elif isinstance(stop, BoundReached) and not tactics[0].exact:
                del tactics[0]
            else:
                break
            continue
        for rule in game.machine.ran:
            if doubted := doubt(setting.language, rule):
                return Attempt(f"rule {rule.name}: {doubted.reason}")
        return Attempt("", closure.states, closure.turns, game.opponent.only_integers)
    return Attempt(obstacle)


def _explained(stop: BaseException) -> str:
    if isinstance(stop, NeedsValues):
        return stop.reason
    if isinstance(stop, Unfinished):
        return f"a call met the {stop.limit.limit} limit"
    if isinstance(stop, BoundReached):
        return "a call branches too often on unknown numbers"
    return "a value is nested too deeply"
