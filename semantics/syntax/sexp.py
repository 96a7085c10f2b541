"""S-expression syntax: each list is matched against the templates of a language's forms."""

import re
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from typing import Any, NamedTuple, Self

from rhosigma.judgments.errors import DefinitionError, ProgramError
from rhosigma.judgments.nodes import seq
from rhosigma.judgments.numerals import read_number
from rhosigma.judgments.source import Span
from rhosigma.judgments.syntax import Brackets, Precedence, Spellings, Syntax, holes
from rhosigma.judgments.terms import Label, Name, Term, belongs, is_term_type, located
from rhosigma.semantics.syntax.categories import categories, category_of, check_categories, mixed, noun
from rhosigma.semantics.syntax.overlaps import Overlaps, check_no_cycle, precision
from rhosigma.semantics.syntax.reader import RACKET, Datum, read_data, tokens
from rhosigma.semantics.syntax.shapes import (
    Group,
    Shape,
    Spelling,
    as_template,
    keywords,
    read_shape,
    spelling_of,
)
from rhosigma.semantics.syntax.strings import read_string
from rhosigma.semantics.syntax.templates import (
    check_count,
    describe,
    flattened,
    listed,
    literal_types,
    read_spellings,
    without,
)
from rhosigma.semantics.syntax.text import empty_program, quoted, read_pasted, syntax_error

_QUOTES = "'`‘’"
_NOT_IN_NAMES = frozenset(_QUOTES + ",|\\")
_Filled = dict[
    str, list[Any]
]  # what is in each hole: an `_Atom`, the `Datum` of an operand, or a list of atoms


class _Atom(NamedTuple):
    value: Any
    span: Span


class _Mismatch(Exception):
    def __init__(self, datum: Datum, wanted: str = "") -> None:
        self.datum = datum
        self.wanted = wanted


class SExpressionSyntax(Syntax):
    """A syntax of S-expressions, from a template for each form. `start` is the category of programs.

    A list that has a form's keyword in its place must be that form; with `by_shape`, it may be a call instead.
    No `reserved` word is a variable, and no name or label is repeated in one of the `distinct` forms.
    `comments` are added to Racket's, `names` is a regular expression, and `booleans` are the words for true and
    false. With `exact_decimals`, `0.1` is a fraction.
    """

    def __init__(
        self,
        spellings: Spellings,
        *,
        start: type[Term] = Term,
        reserved: Collection[str] = (),
        distinct: Collection[type[Term]] = (),
        by_shape: bool = False,
        exact_decimals: bool = False,
        comments: str | Sequence[str] = (),
        names: str | None = None,
        booleans: Sequence[str] = ("true", "false"),
    ) -> None:
        self._reserved = frozenset(reserved)
        self._distinct = frozenset(distinct)
        self._by_shape = by_shape
        self._exact_decimals = exact_decimals
        self.lexicon = RACKET.changed(comments, names, booleans)
        self.templates = {}
        self._spellings: list[Spelling] = []
        self._add(spellings, start)

    def extend(
        self,
        spellings: Spellings,
        *,
        drop: Collection[type[Term]] = (),
        start: type[Term] | None = None,
        precedence: Precedence = (),
        brackets: Brackets | None = None,
    ) -> Self:
        if precedence or brackets:
            raise DefinitionError(
                "S-expressions have all their brackets, so they take no precedence or brackets"
            )
        extended = copy(self)
        extended.templates = without(self.templates, drop)
        extended._add(spellings, start or self.start)
        return extended

    def _add(self, spellings: Spellings, start: type[Term]) -> None:
        added = read_spellings(spellings, lambda text: as_template(read_shape(text)))
        every = [old for old in self._spellings if old.form in self.templates and old.form not in added]
        every += [spelling_of(form, text) for form, texts in spellings.items() for text in listed(texts)]
        self.templates, self.start = {**self.templates, **added}, start
        check_count(self.templates)
        check_categories(self.templates, start)
        self._spellings = sorted(every, key=lambda each: each.generality)
        self._of = {
            category: [each for each in self._spellings if belongs(each.form, category)]
            for category in categories(self.templates, start)
        }
        # A word that is a form by itself is no name, where a name could stand in its place.
        atoms = [[each for each in found if not isinstance(each.shape, Group)] for found in self._of.values()]
        named = [
            each for found in atoms if any(Name in one.kinds.values() for one in found) for each in found
        ]
        self._literals = {word for each in named for word in self._words(each)}
        alone = [word for found in atoms for each in found for word in self._words(each)]
        self._no_terms = self._reserved.difference(alone)
        for word in (word for each in every for word in self._words(each)):
            self.lexicon.check_no_comment(word)
        check_no_cycle(self._of)
        overlaps = Overlaps(self._may_fill, self.lexicon.booleans, alone)
        for category in self._of:
            overlaps.check_apart([each for each in every if belongs(each.form, category)])

    def _words(self, spelling: Spelling) -> list[str]:
        return [
            *keywords(spelling.shape),
            *(self.lexicon.booleans if bool in spelling.kinds.values() else ()),
        ]

    def _may_fill(self, kind: Any, word: str | None) -> bool:
        """Does this word fit a hole of this type? With no word, does some list?"""
        if word is None:
            return any(
                self._may_fill(each.wraps, None) if each.wraps else isinstance(each.shape, Group)
                for each in self._of.get(kind, ())
            )
        datum = Datum(Span(word, 0, len(word)), word)
        return self._may_be(kind, datum) if is_term_type(kind) else self._filling(kind, datum) is not None

    def _may_be(self, category: type[Term], datum: Datum) -> bool:
        """Does a template of the category fit, whatever its operands are?"""
        fits = self._fits(datum, self._of[category], [])
        return any(not each.wraps or self._may_be(each.wraps, datum) for each, _ in fits)

    def show(self, term: Term) -> str:
        return "".join(flattened(term, self.templates, self.lexicon.booleans))

    def parse(self, text: str) -> Term:
        return read_pasted(text, self._parse, lambda text: tokens(text, self.lexicon))

    def _unquoted(self, text: str) -> str:
        """A program that is pasted from a Racket test has a quote before it."""
        for _, span in tokens(text, self.lexicon):
            word = text[span.start : span.end]
            if word[0] in _QUOTES and all(each.shape != word for each in self._spellings):
                return f"{text[: span.start]} {text[span.start + 1 :]}"
            break
        return text

    def _parse(self, text: str) -> Term:
        data = read_data(self._unquoted(text), self.lexicon)
        if not data:
            raise empty_program(text)
        if len(data) > 1:
            one = noun(self.start).split(" ", 1)[1]
            raise syntax_error(
                f"a program is one {one}, but {quoted(data[1].span)} comes after it", data[1].span
            )
        # Parents are matched before their operands, so going backwards builds operands before their parents.
        matched: list[tuple[Datum, Spelling, _Filled]] = []
        atoms: dict[tuple[str, type[Term]], tuple[Spelling, _Filled]] = {}
        todo = [(data[0], self.start)]
        while todo:
            datum, category = todo.pop()
            spelling, filled = atoms.get((datum.text, category)) or self._recognise(datum, category)
            if datum.items is None and not spelling.wraps:
                atoms[datum.text, category] = spelling, filled
            matched.append((datum, spelling, filled))
            todo += sorted(_operands(spelling, filled), key=lambda operand: -operand[0].span.start)
        built: dict[int, Term] = {}
        for datum, spelling, filled in reversed(matched):
            parts: dict[str, Any] = {}
            for name, found in filled.items():
                values = [built.pop(id(x)) if type(x) is Datum else _value(x) for x in found]
                parts[name] = seq(values) if name in spelling.lists else values[0]
            built[id(datum)] = located(spelling.form(**parts), datum.span)
        return built[id(data[0])]

    def _recognise(self, datum: Datum, category: type[Term]) -> tuple[Spelling, _Filled]:
        """The form that `datum` has in a place for this category, and what fills its holes."""
        missed: list[tuple[Spelling, _Mismatch]] = []
        found = self._fitting(datum, self._of[category], missed)
        # The keyword of another category's form does not start a call.
        sure = found and (found[0].marks or found[0].wraps or self._by_shape or datum.items is None)
        if len(self._of) > 1 and not sure and not any(each.marks for each, _ in missed):
            others = [x for x in self._spellings if not (belongs(x.form, category) or x.wraps)]
            if other := self._fitting(datum, [x for x in others if x.marks or not found], []):
                raise mixed(category, category_of(other[0].form, list(self._of)), datum.span)
        if not found:
            raise self._unrecognised(datum, category, missed)
        if found[0].form in self._distinct:
            for column in found[1].values():
                _refuse_repeats(column)
        return found

    def _fitting(
        self, datum: Datum, spellings: list[Spelling], missed: list[tuple[Spelling, _Mismatch]]
    ) -> tuple[Spelling, _Filled] | None:
        def merit(fit: tuple[Spelling, _Filled]) -> tuple[object, ...]:
            words, rest = precision(fit[0], datum)
            return words, all(self._may_be(category, x) for x, category in _operands(*fit)), rest

        fits = self._fits(datum, spellings, missed)
        return max(fits, key=merit) if fits[1:] else fits[0] if fits else None

    def _fits(
        self, datum: Datum, spellings: list[Spelling], missed: list[tuple[Spelling, _Mismatch]]
    ) -> list[tuple[Spelling, _Filled]]:
        """The least general of the templates that fit."""
        fits: list[tuple[Spelling, _Filled]] = []
        for spelling in _candidates(datum, spellings):
            if fits and spelling.generality != fits[0][0].generality:
                break
            if missed and missed[0][0].marks and not spelling.marks and not self._by_shape:
                break
            filled: _Filled = {name: [] for name in spelling.kinds}
            try:
                self._match(spelling, spelling.shape, datum, filled)
            except _Mismatch as mismatch:
                missed.append((spelling, mismatch))
            else:
                fits.append((spelling, filled))
        return fits

    def _match(
        self, spelling: Spelling, shape: Shape, datum: Datum, filled: _Filled, in_row: bool = False
    ) -> None:
        if isinstance(shape, Group):
            shapes = None if datum.items is None else shape.spread(len(datum.items))
            if shapes is None:
                raise _Mismatch(datum)
            row = None if shape.repeated is None else shape.items[shape.repeated]
            if in_row and row is not None:  # a list within a list
                inner: _Filled = {name: [] for name in holes(as_template(row))}
                for name, column in inner.items():
                    filled[name].append(column)
                filled = filled | inner
            for part, item in zip(shapes, datum.items or (), strict=True):
                self._match(spelling, part, item, filled, in_row or part is row)
        elif isinstance(shape, str):
            if datum.text != shape:
                raise _Mismatch(datum, f"`{shape}`")
        else:
            kind = spelling.kinds[shape.field]
            value = self._filling(kind, datum)
            if value is None:
                raise _Mismatch(datum, describe(kind, self.lexicon.booleans))
            filled[shape.field].append(value if is_term_type(kind) else _Atom(value, datum.span))

    def _filling(self, kind: Any, datum: Datum) -> Any:
        """What `datum` stands for in a hole of this type, or None if it does not fit."""
        word = datum.text
        if is_term_type(kind):
            return None if word in self._no_terms else datum
        if datum.items is not None or datum.is_string:
            return read_string(datum.span) if kind is str and datum.is_string else None
        if kind is bool:
            return self.lexicon.truths.get(word)
        try:
            number = read_number(word, exact=self._exact_decimals)
        except ZeroDivisionError:
            raise syntax_error(f"the fraction {quoted(datum.span)} divides by zero", datum.span) from None
        if kind not in (Name, Label):
            return number if type(number) in literal_types(kind) else None
        if kind is Name and (word in self._reserved or word in self._literals):
            return None
        is_symbol = word != "." and word[0] != "#" and word.isprintable() and _NOT_IN_NAMES.isdisjoint(word)
        return word if is_symbol and number is None and re.fullmatch(self.lexicon.names, word) else None

    def _unrecognised(
        self, datum: Datum, category: type[Term], missed: list[tuple[Spelling, _Mismatch]]
    ) -> ProgramError:
        if datum.items is None or not missed:
            return self._no_term(datum, category)
        meant = [pair for pair in missed if pair[0].marks] or missed
        mismatch = max((mismatch for _, mismatch in meant), key=lambda mismatch: mismatch.datum.span.start)
        found = quoted(mismatch.datum.span)
        if mismatch.datum.text in self._reserved:
            if mismatch.wanted == describe(Term):
                return self._no_term(mismatch.datum, Term)
            found = f"the reserved word {found}"
        forms = " or ".join(spelling.text for spelling, _ in meant)
        wanted = f"{mismatch.wanted} in {forms}" if mismatch.wanted else forms
        return syntax_error(f"expected {wanted}, found {found}", mismatch.datum.span)

    def _no_term(self, datum: Datum, category: type[Term]) -> ProgramError:
        reserved = datum.text in self._reserved
        why = (
            f"a reserved word, not {noun(category)}" if reserved else f"not {noun(category)} of this language"
        )
        return syntax_error(f"{quoted(datum.span)} is {why}", datum.span)


def _candidates(datum: Datum, spellings: list[Spelling]) -> Iterator[Spelling]:
    items = datum.items
    for spelling in spellings:
        if spelling.wraps or isinstance(spelling.shape, Group) != (items is None):
            for index, word in spelling.marks:
                if not items or index >= len(items) or items[index].text != word:
                    break
            else:
                yield spelling


def _operands(spelling: Spelling, filled: _Filled) -> list[tuple[Datum, type[Term]]]:
    return [(x, spelling.kinds[name]) for name in filled for x in filled[name] if type(x) is Datum]


def _value(found: Any) -> Any:
    return seq(map(_value, found)) if isinstance(found, list) else found.value


def _refuse_repeats(column: list[Any]) -> None:
    seen = set()
    for name in column:
        if isinstance(name, list):
            _refuse_repeats(name)
        elif type(name) is _Atom:
            if name.value in seen:
                raise syntax_error(f"the name {quoted(name.span)} is repeated", name.span)
            seen.add(name.value)
