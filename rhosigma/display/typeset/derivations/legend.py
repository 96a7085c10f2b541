"""What the short names of a derivation stand for."""

from collections.abc import Iterator, Sequence

from rhosigma.display.typeset.derivations.names import NamedEnv, NamedStore, Names, location
from rhosigma.display.typeset.page.blocks import Legend
from rhosigma.display.typeset.page.excerpts import ELLIPSIS
from rhosigma.display.typeset.page.notation import Math, code, joined, macro, prose, row
from rhosigma.judgments.store import extent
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
        macro("Maps", code(names.name(name)), names.value(x))
        for name, x in named.added[: max(_ITEMS, names.items)]
    ]
    return _entry(named.name, "Bind", pairs, len(named.added), names.env(named.base) if named.base else None)


def _store(names: Names, named: NamedStore) -> Math:
    if named.base is None and len(named.changed) > _ITEMS and named.name.index == "0":
        return row(
            named.name, prose(f" is the store in which the run starts, with its {len(named.changed)} cells")
        )
    cells = [
        macro("Maps", _locations(run), names.value(named.store.read(Loc(run.start))))
        for run in named.changed[: max(_ITEMS, names.items)]
    ]
    entry = _entry(
        named.name, "Write", cells, len(named.changed), names.store(named.base) if named.base else None
    )
    end = extent(named.store).stop
    return (
        row(entry, prose(" below "), location(end)) if named.base and end < extent(named.base).stop else entry
    )


def _locations(run: range) -> Math:
    return location(run[0]) if len(run) == 1 else row(location(run[0]), f" {ELLIPSIS} ", location(run[-1]))


def _entry(name: Math, update: str, pairs: Sequence[Math], total: int, base: Math | None) -> Math:
    if not pairs:
        return row(name, " = ", base or "∅")
    more = [prose(f"and {total - len(pairs):,} more")] * (total > len(pairs))
    return row(name, " = ", macro(update, joined([*pairs, *more]), base or row()))
