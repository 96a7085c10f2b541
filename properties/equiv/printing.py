"""How a value is printed, where numbers in it may be unknown."""

from typing import Any

from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import walk
from rhosigma.judgments.terms import Term
from rhosigma.properties.addresses import is_users_printer
from rhosigma.properties.equiv.symbols import Symbol, is_exact, sample_of

_MOST_PIECES = 200_000


def pieces(language: Language, value: Any) -> list[Any]:
    """Texts, exact numbers and terms. Two values whose pieces are the same are printed alike."""
    found: list[Any] = []
    todo: list[tuple[Any] | str] = [(value,)]
    while todo:
        item = todo.pop()
        if len(found) + len(todo) > _MOST_PIECES:
            raise LimitReached("size", f"a value has more than {_MOST_PIECES:,} parts to print")
        if isinstance(item, str):
            found.append(item)
        elif is_exact(item[0]) or isinstance(item[0], Term):
            found.append(item[0])
        else:
            printer = language.wording.printers.get(type(item[0]))
            if printer and is_users_printer(printer):
                for part in (part for part in walk(item[0]) if type(part) is Symbol):
                    str(part)  # it asks for the part's value, which the printer might only test the class of
            inside = language.wording.pieces(item[0], repr)
            todo += [inside] if isinstance(inside, str) else reversed(inside)
    return found


def sample_text(language: Language, value: Any) -> str:
    """The text of `value` for the path's sample. What is no value, and holds an unknown, is shown by its class."""

    def other(part: Any) -> str:
        if type(part) is Symbol:
            return language.wording.show(sample_of(part))
        known = isinstance(part, Term) and Symbol not in map(type, walk(part))
        return language.show_part(part) if known else type(part).__name__

    return language.wording.show(value, other)
