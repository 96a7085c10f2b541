"""ρ and σ as a program leaves them, as HTML."""

from collections.abc import Iterable
from html import escape
from itertools import islice

from rhosigma.display.terminal.final_state import FinalState


def state_markup(state: FinalState, most_cells: int) -> str:
    """A table for each of ρ, σ's variables and σ's cells that the judgment has."""
    cells = list(islice(state.cells(), most_cells + 1))
    rows = [(one.place, one.value, "" if one.in_scope else "unreachable") for one in cells[:most_cells]]
    more = "The other cells are not shown." if len(cells) > most_cells else ""
    tables = [
        _table(state.scope, state.names()) if state.scope else "",
        _table("σ's variables", state.variables()) if state.language.assigns else "",
        _table("σ at the end", rows, more) if state.has_cells else "",
    ]
    return f'<div class="rs-state">{"".join(tables)}</div>' if any(tables) else ""


def _table(title: str, rows: Iterable[tuple[str, ...]], more: str = "") -> str:
    lines = [
        f"<td>{escape(name)}</td><td>{escape(held)}</td>" + "".join(map(_aside, marks))
        for name, held, *marks in rows
    ]
    lines += [_aside(more or "empty", 3)] if more or not lines else []
    body = "".join(f"<tr>{line}</tr>\n" for line in lines)
    return f'<table><tr><th colspan="3">{escape(title, quote=False)}</th></tr>\n{body}</table>\n'


def _aside(words: str, columns: int = 1) -> str:
    return f'<td colspan="{columns}" class="rs-aside">{words}</td>'
