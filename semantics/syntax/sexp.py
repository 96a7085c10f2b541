"""S-expression syntax: each list is matched against the templates of a language's forms."""

import typing
from collections.abc import Collection, Iterator
from copy import copy
from typing import Any, NamedTuple, Self

from rhosigma.judgments.errors import DefinitionError, ProgramError
from rhosigma.judgments.nodes import field_types, item_type, seq
from rhosigma.judgments.numerals import read_number
from rhosigma.judgments.source import Span
from rhosigma.judgments.syntax import Hole, Spellings, Syntax
from rhosigma.judgments.terms import Label, Name, Term, is_term_type, located
from rhosigma.semantics.syntax.reader import Datum, read_data, tokens
from rhosigma.semantics.syntax.shapes import Group, Shape, as_template, keywords, read_shape
from rhosigma.semantics.syntax.strings import read_string
from rhosigma.semantics.syntax.templates import BOOLEANS, describe, listed, print_term, read_spellings
from rhosigma.semantics.syntax.text import empty_program, quoted, read_pasted, syntax_error

_NOT_IN_NAMES = frozenset("'`,|\\‘’")


class _Spelling(NamedTuple):
    form: type[Term]
    text: str
    shape: Shape
    kinds: dict[str, Any]  # the type of what is written in each hole
    lists: frozenset[str]  # the fields that are repeated
    marks: tuple[tuple[int, str], ...]  # the keywords that announce the form, with their indices


class _Atom(NamedTuple):
    value: Any
    span: Span


class _Mismatch(Exception):
    def __init__(self, datum: Datum, wanted: str = "") -> None:
        self.datum = datum
        self.wanted = wanted


class SExpressionSyntax(Syntax):
    """A list that has a form's keyword in its place must be that form; with `by_shape`, it may be a call instead.

    No `reserved` word is a variable, and no name or label is repeated in one of the `distinct` forms.
    """

    def __init__(
        self,
        spellings: Spellings,
        *,
        reserved: Collection[str] = (),
        distinct: Collection[type[Term]] = (),
        by_shape: bool = False,
        exact_decimals: bool = False,
    ) -> None:
        self._reserved = frozenset(reserved)
        self._distinct = frozenset(distinct)
        self._by_shape = by_shape
        self._exact_decimals = exact_decimals
        self.templates = {}
        self._spellings: list[_Spelling] = []
        self._add(spellings)

    def extend(self, spellings: Spellings) -> Self:
        extended = copy(self)
        extended._add(spellings)
        return extended

    def _add(self, spellings: Spellings) -> None:
        added = read_spellings(spellings, lambda text: as_template(read_shape(text)))
        self.templates = {**self.templates, **added}
        every = [old for old in self._spellings if old.form not in added]
        for new in (_spelling(form, text) for form, texts in spellings.items() for text in listed(texts)):
            for old in every:
                if old.form is not new.form and _outline(old, old.shape) == _outline(new, new.shape):
                    raise DefinitionError(
                        f"{old.form.__name__} and {new.form.__name__} are written alike, as {old.text} and"
                        f" {new.text}: give each a keyword of its own"
                    )
            every.append(new)
        self._spellings = sorted(every, key=_generality)
        atoms = [each for each in every if not isinstance(each.shape, Group)]
        self._literals = {each.shape for each in atoms if isinstance(each.shape, str)}
        self._literals.update(word for each in atoms if bool in each.kinds.values() for word in BOOLEANS)

    def show(self, term: Term) -> str:
        return print_term(term, self.templates)

    def parse(self, text: str) -> Term:
        return read_pasted(text, self._parse, tokens)

    def _parse(self, text: str) -> Term:
        data = read_data(text)
        if not data:
            raise empty_program(text)
        if len(data) > 1:
            message = f"a program is one expression, but {quoted(data[1].span)} comes after it"
            raise syntax_error(message, data[1].span)
        # Parents are matched before their operands, so going backwards builds operands before their parents.
        matched: list[tuple[Datum, _Spelling, dict[str, list[Any]]]] = []
        atoms: dict[str, tuple[_Spelling, dict[str, list[Any]]]] = {}
        todo = data[:]
        while todo:
            datum = todo.pop()
            spelling, filled = atoms.get(datum.text) or self._recognise(datum)
            if datum.items is None:
                atoms[datum.text] = spelling, filled
            matched.append((datum, spelling, filled))
            operands = [x for found in filled.values() for x in found if type(x) is Datum]
            todo += sorted(operands, key=lambda operand: -operand.span.start)
        built: dict[int, Term] = {}
        for datum, spelling, filled in reversed(matched):
            parts: dict[str, Any] = {}
            for name, found in filled.items():
                values = [built.pop(id(x)) if type(x) is Datum else x.value for x in found]
                parts[name] = seq(values) if name in spelling.lists else values[0]
            built[id(datum)] = located(spelling.form(**parts), datum.span)
        return built[id(data[0])]

    def _recognise(self, datum: Datum) -> tuple[_Spelling, dict[str, list[Any]]]:
        """The form that `datum` has, and what fills its holes: an `_Atom`, or the `Datum` of an operand."""
        missed: list[tuple[_Spelling, _Mismatch]] = []
        for spelling in self._candidates(datum):
            if missed and missed[0][0].marks and not spelling.marks and not self._by_shape:
                break
            filled: dict[str, list[Any]] = {name: [] for name in spelling.kinds}
            try:
                self._match(spelling, spelling.shape, datum, filled)
            except _Mismatch as mismatch:
                missed.append((spelling, mismatch))
            else:
                if spelling.form in self._distinct:
                    _refuse_repeats(filled)
                return spelling, filled
        raise self._unrecognised(datum, missed)

    def _candidates(self, datum: Datum) -> Iterator[_Spelling]:
        items = datum.items
        for spelling in self._spellings:
            if isinstance(spelling.shape, Group) != (items is None):
                for index, word in spelling.marks:
                    if not items or index >= len(items) or items[index].text != word:
                        break
                else:
                    yield spelling

    def _match(self, spelling: _Spelling, shape: Shape, datum: Datum, filled: dict[str, list[Any]]) -> None:
        if isinstance(shape, Group):
            shapes = None if datum.items is None else shape.spread(len(datum.items))
            if shapes is None:
                raise _Mismatch(datum)
            for inner, item in zip(shapes, datum.items or (), strict=True):
                self._match(spelling, inner, item, filled)
        elif isinstance(shape, str):
            if datum.text != shape:
                raise _Mismatch(datum, f"`{shape}`")
        else:
            kind = spelling.kinds[shape.field]
            value = self._filling(kind, datum)
            if value is None:
                raise _Mismatch(datum, describe(kind))
            filled[shape.field].append(value if is_term_type(kind) else _Atom(value, datum.span))

    def _filling(self, kind: Any, datum: Datum) -> Any:
        """What `datum` stands for in a hole of this type, or None if it does not fit."""
        word = datum.text
        if is_term_type(kind):
            return None if word in self._reserved else datum
        if datum.items is not None or datum.is_string:
            return read_string(datum.span) if kind is str and datum.is_string else None
        if kind is bool:
            return BOOLEANS.get(word)
        try:
            number = read_number(word, exact=self._exact_decimals)
        except ZeroDivisionError:
            raise syntax_error(f"the fraction {quoted(datum.span)} divides by zero", datum.span) from None
        if kind not in (Name, Label):
            return number if type(number) in (typing.get_args(kind) or (kind,)) else None
        if kind is Name and (word in self._reserved or word in self._literals):
            return None
        is_symbol = word != "." and word[0] != "#" and word.isprintable() and _NOT_IN_NAMES.isdisjoint(word)
        return word if is_symbol and number is None else None

    def _unrecognised(self, datum: Datum, missed: list[tuple[_Spelling, _Mismatch]]) -> ProgramError:
        if datum.items is None or not missed:
            return self._no_expression(datum)
        meant = [pair for pair in missed if pair[0].marks] or missed
        mismatch = max((mismatch for _, mismatch in meant), key=lambda mismatch: mismatch.datum.span.start)
        found = quoted(mismatch.datum.span)
        if mismatch.datum.text in self._reserved:
            if mismatch.wanted == describe(Term):
                return self._no_expression(mismatch.datum)
            found = f"the reserved word {found}"
        forms = " or ".join(spelling.text for spelling, _ in meant)
        wanted = f"{mismatch.wanted} in {forms}" if mismatch.wanted else forms
        return syntax_error(f"expected {wanted}, found {found}", mismatch.datum.span)

    def _no_expression(self, datum: Datum) -> ProgramError:
        reserved = datum.text in self._reserved
        why = "a reserved word, not an expression" if reserved else "not an expression of this language"
        return syntax_error(f"{quoted(datum.span)} is {why}", datum.span)


def _refuse_repeats(filled: dict[str, list[Any]]) -> None:
    for found in filled.values():
        seen = set()
        for name in (x for x in found if type(x) is _Atom):
            if name.value in seen:
                raise syntax_error(f"the name {quoted(name.span)} is repeated", name.span)
            seen.add(name.value)


def _spelling(form: type[Term], text: str) -> _Spelling:
    shape, hints = read_shape(text), field_types(form)
    fixed = shape.items[: shape.repeated] if isinstance(shape, Group) else ()
    return _Spelling(
        form,
        text,
        shape,
        {name: item_type(hint) or hint for name, hint in hints.items()},
        frozenset(name for name, hint in hints.items() if item_type(hint)),
        tuple((index, word) for index, word in enumerate(fixed) if isinstance(word, str))[:1],
    )


def _generality(spelling: _Spelling) -> tuple[Any, ...]:
    """Where two templates fit, the one that says more wins."""
    repeats = isinstance(spelling.shape, Group) and spelling.shape.repeated is not None
    operands = sum(map(is_term_type, spelling.kinds.values()))
    return not spelling.marks, -len(keywords(spelling.shape)), repeats, operands


def _outline(spelling: _Spelling, shape: Shape) -> Any:
    """All that matching can see of a shape."""
    if isinstance(shape, Group):
        return [_outline(spelling, item) for item in shape.items], shape.repeated
    return (describe(spelling.kinds[shape.field]),) if isinstance(shape, Hole) else shape
