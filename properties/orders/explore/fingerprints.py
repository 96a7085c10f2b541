"""A key that two states share only if they are equal up to renaming of their new locations."""

from collections.abc import Iterable
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.outcome import Outcome, concluded
from rhosigma.judgments.store import Store, extent, output, variables
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Block, Loc

_MOST_ITEMS = 200_000
_ATOMS = (int, bool, str, type(None))


class Fingerprints:
    """Makes keys. It keeps alive whatever a key names by identity."""

    def __init__(self, *, rename: bool) -> None:
        self._rename = rename
        self._named: dict[int, Any] = {}

    def of_state(
        self, roots: Iterable[Any], σ: Store, base: Store, written: Iterable[int]
    ) -> tuple[Any, ...]:
        """The key of `roots` in σ, which is `base` with new cells and with writes to some of `written`.

        The locations of `base` keep their names. The others are named as they are found, so garbage is left out.
        The new output and the variables of σ count in full.
        """
        old, held = extent(base), extent(σ)
        changed = sorted(i for i in written if i in old and i in held and not _unchanged(σ, base, Loc(i)))
        if not self._rename:
            changed += range(old.stop, held.stop)[:_MOST_ITEMS]
        rest = tuple(output(σ, since=base)), None if variables(σ) is variables(base) else variables(σ)
        items = [*roots, *rest, *(item for i in changed for item in (i, σ.read(Loc(i))))]
        return self.of_items(items, σ, old.stop) if self._rename else self.of_items([held.stop, *items])

    def of_items(
        self, items: list[Any], σ: Store | None = None, first_new: int = 0, *, exact: bool = True
    ) -> tuple[Any, ...]:
        """The key of `items`, and of the cells of σ from `first_new` on that they reach.

        What is too large for a key gets one of its own. A key that is not `exact` is cut short instead, and leaves
        out what functions keep.
        """
        key: list[Any] = []
        seen: dict[int, int] = {}
        names: dict[int, int] = {}
        new = range(first_new, extent(σ).stop) if σ else range(0)
        queue = list(items)
        for item in queue:
            kind = type(item)
            if len(key) >= _MOST_ITEMS:
                return (*key, object()) if exact else tuple(key)
            if kind is int:
                key.append(item)
            elif isinstance(item, Loc):
                if σ and item.index in new and item.index not in names:
                    names[item.index] = len(names)
                    queue.append(σ.read(item))
                key.append((kind, names.get(item.index), None if item.index in names else item.index))
                queue += parts(item)[1:]
            elif isinstance(item, Term) or not isinstance(item, Node | Env | tuple):
                key.append(self._atom(item))
            elif id(item) in seen:
                key.append((seen[id(item)],))
            elif isinstance(item, Env):
                if exact:
                    seen[id(item)] = len(key)
                bound = bindings(item)
                key.append((kind, *(name for name, _ in bound)))
                queue += [denoted for _, denoted in bound]
            else:
                inside = item if isinstance(item, tuple) else parts(item)
                if not exact and any(isinstance(part, Term) for part in inside):
                    inside = [part for part in inside if not isinstance(part, Env)]
                if inside and exact:
                    seen[id(item)] = len(key)
                key.append((kind, len(inside)))
                queue += inside
                if isinstance(item, Block) and item.start.index in new and len(queue) <= _MOST_ITEMS:
                    queue += map(item.start.plus, range(min(item.length, _MOST_ITEMS)))
        return tuple(key)

    def _atom(self, item: Any) -> Any:
        if isinstance(item, float):
            return float, repr(item)
        if type(item) in _ATOMS or hasattr(item, "denominator"):
            return type(item), item
        self._named[id(item)] = item
        return object, id(item)


def told_apart(
    language: Language, program: Term, value: Any, σ: Store, fingerprints: Fingerprints
) -> tuple[Outcome, Any]:
    """A result's outcome and its key. Results are told apart by all that they hold, and functions by their code."""
    try:
        outcome = concluded(language, value, σ)
    except TypeError as error:
        rule = language.by_key[value_of, type(program)]
        raise RuleBug(rule.name, rule.file, rule.line, f"{error} (made here or in a premise)") from None
    shown = [None if isinstance(value, Term) else value, language.main is value_of or variables(σ)]
    return outcome, (outcome, fingerprints.of_items(shown, σ, extent(σ).start, exact=False))


def _unchanged(σ: Store, base: Store, l: Loc) -> bool:
    now, before = σ.read(l), base.read(l)
    return now is before or (type(now) is type(before) and type(now) in _ATOMS and now == before)
