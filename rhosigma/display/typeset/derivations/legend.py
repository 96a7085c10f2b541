"""What the short names of a derivation stand for."""

from collections.abc import Iterator, Sequence
from typing import Any

from rhosigma.display.typeset.derivations.names import NamedEnv, NamedStore, Names, location
from rhosigma.display.typeset.page.blocks import Legend
from rhosigma.display.typeset.page.excerpts import ELLIPSIS
from rhosigma.display.typeset.page.notation import Math, code, entry, joined, macro, prose, row, updated
from rhosigma.judgments.environment import bindings
from rhosigma.judgments.store import extent, variables
from rhosigma.judgments.values import Loc

_ITEMS = 8
_FURTHER = 40


def legend(names: Names) -> Iterator[Legend]:
    """Each name in terms of an earlier one. An entry can bring up more environments and tables, and a few follow."""
    stores = [_store(names, named) for named in names.stores]
    further = 10 * _FURTHER if names.room else _FURTHER
    envs: list[Math] = []
    tables: list[Math] = []
    kinds = [
        (names.envs, envs, len(names.envs) + further),
        (names.tables, tables, len(names.tables) + further),
    ]
    while waiting := [
        (named, entries) for named, entries, most in kinds if len(entries) < min(len(named), most)
    ]:
        named, entries = waiting[0]
        entries.append(_env(names, named[len(entries)]))
    for named, entries, most in kinds:
        entries += [prose("Those that only this legend mentions are left out from here on.")] * (
            len(named) > most
        )
    functions = [row(names.value(f), " = ", names.structure(f)) for f in list(names.functions)]
    yield Legend("Environments", tuple(envs))
    yield Legend("Tables", tuple(tables))
    yield Legend("Functions", tuple(functions))
    yield Legend("Stores", tuple(stores))


def _env(names: Names, named: NamedEnv) -> Math:
    if named.env is names.language.env and len(named.added) > _ITEMS:
        return row(named.name, prose(f" is the top level, with its {len(named.added)} names"))
    pairs = [
        entry(code(names.name(name)), names.value(x), postfix=names.language.main.declared)
        for name, x in named.added[: max(_ITEMS, names.items)]
    ]
    base = names.env(named.base) if named.base else None
    made = _updated("Bind", pairs, len(named.added), base, names.language.main.declared)
    return row(named.name, " = ", made or "∅")


def _store(names: Names, named: NamedStore) -> Math:
    if named.base is None and len(named.changed) > _ITEMS and named.name.index == "0":
        return row(
            named.name, prose(f" is the store in which the run starts, with its {len(named.changed)} cells")
        )
    most, postfix = max(_ITEMS, names.items), names.language.main.declared
    cells = [
        entry(_locations(run), names.value(named.store.read(Loc(run.start))), postfix=postfix)
        for run in named.changed[:most]
    ]
    made = _updated(
        "Write", cells, len(named.changed), names.store(named.base) if named.base else None, postfix
    )
    end = extent(named.store).stop
    if made and named.base and end < extent(named.base).stop:
        made = row(made, prose(" below "), location(end))
    made = _updated("Write", _variables(names, named.assigned[:most]), len(named.assigned), made, True)
    if named.emitted:
        lines = _counted([names.value(value) for value in named.emitted[:most]], len(named.emitted))
        made = macro("Emit", made or row("∅"), lines)
    whole = bindings(variables(named.store)) if named.assigned and named.base else []
    if len(named.assigned) < len(whole) <= _ITEMS:
        made = row(made or "∅", prose(", so "), joined(_variables(names, whole)))
    return row(named.name, " = ", made or "∅")


def _variables(names: Names, assigned: Sequence[tuple[str, Any]]) -> list[Math]:
    return [entry(code(names.name(name)), names.value(x), postfix=True) for name, x in assigned]


def _locations(run: range) -> Math:
    return location(run[0]) if len(run) == 1 else row(location(run[0]), f" {ELLIPSIS} ", location(run[-1]))


def _updated(update: str, pairs: Sequence[Math], total: int, base: Math | None, postfix: bool) -> Math | None:
    return updated(update, _counted(pairs, total), base or row(), postfix=postfix) if pairs else base


def _counted(items: Sequence[Math], total: int) -> Math:
    return joined([*items, *[prose(f"and {total - len(items):,} more")] * (total > len(items))])
