"""Making Z3's terms quickly.

Z3's own functions spend most of a proof's time on checking their arguments, and most terms are wanted again in proof
after proof. Z3 gives equal terms one address, so each is made once and then looked up by the addresses of its parts.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Any, TypeAlias

import z3

Formula: TypeAlias = Any
"""A Z3 term. Never test one with `if`: that is silently false."""

_MOST_KEPT = 200_000
_CONTEXT = z3.main_ctx()
_REFERENCE, _BOOL = _CONTEXT.ref(), z3.BoolSort()
_made: dict[tuple[object, ...], tuple[Formula, Sequence[Formula]]] = {}
"""Each term is kept with its parts, so that their addresses are not used again."""


class _Term(z3.ExprRef):  # type: ignore[misc]
    """A term whose usual operators are those of this module."""

    __hash__ = z3.ExprRef.__hash__

    def __eq__(self, other: object) -> Formula:
        return equals(self, _term(other))

    def __ne__(self, other: object) -> Formula:
        return _built(z3.Z3_mk_distinct, _Truth, (self, _term(other)), listed=True)


class _Truth(_Term, z3.BoolRef):  # type: ignore[misc]
    def sort(self) -> Any:
        return _BOOL  # a solver asks each formula


class _Row(_Term, z3.ArrayRef):  # type: ignore[misc]
    pass


def _operator(make: Any, *, compares: bool) -> Callable[[Formula, Formula], Formula]:
    return lambda a, b: _built(make, _Truth if compares else _Integer, (a, _term(b)), listed=not compares)


class _Integer(_Term, z3.ArithRef):  # type: ignore[misc]
    __lt__, __le__ = _operator(z3.Z3_mk_lt, compares=True), _operator(z3.Z3_mk_le, compares=True)
    __gt__, __ge__ = _operator(z3.Z3_mk_gt, compares=True), _operator(z3.Z3_mk_ge, compares=True)
    __add__, __sub__ = _operator(z3.Z3_mk_add, compares=False), _operator(z3.Z3_mk_sub, compares=False)


_BY_SORT = {z3.BoolSortRef: _Truth, z3.ArithSortRef: _Integer, z3.ArraySortRef: _Row}


def _class_of(term: Formula) -> type:
    if isinstance(term, _Term):
        return type(term)
    quick = {z3.BoolRef: _Truth, z3.ArithRef: _Integer, z3.ArrayRef: _Row}
    return next((ours for theirs, ours in quick.items() if isinstance(term, theirs)), _Term)


def _adopted(term: Formula) -> Formula:
    return _class_of(term)(term.ast, _CONTEXT)


TRUE, FALSE = _adopted(z3.BoolVal(True)), _adopted(z3.BoolVal(False))


@lru_cache(maxsize=4096)
def numeral(n: int) -> Formula:
    return _adopted(z3.IntVal(n))


def _term(x: Formula) -> Formula:
    return (TRUE if x else FALSE) if type(x) is bool else numeral(x) if type(x) is int else x


address: Callable[[Formula], int] = attrgetter("ast.value")
"""It is the term's own for as long as the term is kept."""
_ast = attrgetter("ast")


def _built(make: Any, kind: type, parts: Sequence[Formula], *, listed: bool = False) -> Formula:
    key = make, *map(address, parts)
    if found := _made.get(key):
        return found[0]
    given: Any = (len(parts), (z3.Ast * len(parts))(*key[1:])) if listed else map(_ast, parts)
    ast = make(_REFERENCE, *given)
    z3.Z3_inc_ref(_REFERENCE, ast)
    term: Formula = object.__new__(kind)  # its constructor makes five calls to do this
    term.ast, term.ctx = ast, _CONTEXT
    if len(_made) > _MOST_KEPT:
        _made.clear()
    _made[key] = term, parts
    return term


def is_among(n: Formula, numbers: tuple[int, ...]) -> Formula:
    key = numbers, address(n)
    if not (found := _made.get(key)):
        found = _made[key] = any_of([equals(n, numeral(one)) for one in numbers]), (n,)
    return found[0]


def function(name: str, arguments: Sequence[Formula], result: Any) -> Callable[[Sequence[Formula]], Formula]:
    """An uninterpreted function of the sorts that these arguments have."""
    declared = z3.Function(name, *(argument.sort() for argument in arguments), result)
    kind = _class_of(declared(*arguments))

    def make(context: Any, count: int, given: Any) -> Any:
        return z3.Z3_mk_app(context, declared.ast, count, given)

    return lambda parts: _built(make, kind, tuple(parts), listed=True)


def constant(name: str, sort: Any) -> Formula:
    key = name, sort.ast.value
    if key not in _made:
        made = z3.Z3_mk_const(_REFERENCE, z3.to_symbol(name, _CONTEXT), sort.ast)
        _made[key] = _BY_SORT.get(type(sort), _Term)(made, _CONTEXT), (sort,)
    return _made[key][0]


def _joined(make: Any, formulas: Iterable[Formula], of_none: Formula) -> Formula:
    parts = [(TRUE if one else FALSE) if type(one) is bool else one for one in formulas]
    return _built(make, _Truth, parts, listed=True) if len(parts) > 1 else parts[0] if parts else of_none


def all_of(formulas: Iterable[Formula]) -> Formula:
    return _joined(z3.Z3_mk_and, formulas, TRUE)


def any_of(formulas: Iterable[Formula]) -> Formula:
    return _joined(z3.Z3_mk_or, formulas, FALSE)


def negation(formula: Formula) -> Formula:
    return _built(z3.Z3_mk_not, _Truth, (_term(formula),))


def implies(given: Formula, so: Formula) -> Formula:
    return _built(z3.Z3_mk_implies, _Truth, (_term(given), _term(so)))


def equals(a: Formula, b: Formula) -> Formula:
    return _built(z3.Z3_mk_eq, _Truth, (a, b))


def choice(test: Formula, yes: Formula, no: Formula) -> Formula:
    yes = _term(yes)
    return _built(z3.Z3_mk_ite, _class_of(yes), (_term(test), yes, _term(no)))
