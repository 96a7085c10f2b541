"""What a model of Z3's says of the program that would show a fault: `proof` makes it, and `search` follows it."""

from dataclasses import dataclass
from typing import Any

from rhosigma.judgments.terms import Term


class Wanted(Term):
    """An operand that may be written in any way. It `gives` this constant, a value of this class, or anything if None.

    The rest say whether it must change the store, give what depends on the store, or fail.
    """

    gives: Any
    writes: Any
    reads: Any
    fails: Any


ANYTHING = Wanted(None, False, False, False)


@dataclass(frozen=True)
class Lead:
    """One way down the rule that has this name.

    `term` is its subject, if that is a term. There a name that the model leaves open is empty.
    `row` has the operands or arguments in order, for a rule that is reached through some other form.
    `numbers` and `lengths` are those that the path insists on, wherever they belong.
    `cells` is the highest location that it insists on.
    """

    rule: str
    term: Term | None = None
    row: tuple[Term, ...] = ()
    numbers: tuple[int, ...] = ()
    lengths: tuple[int, ...] = ()
    cells: int = 0
