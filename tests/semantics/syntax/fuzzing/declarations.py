"""What docs/grammars.md says against a reading. It is stated on whole trees, and knows of no parse table."""

from rhosigma import Label, Name
from tests.semantics.syntax.fuzzing.grammars import NUMBER, Hole, Rows, fills, is_operand, leaves
from tests.semantics.syntax.fuzzing.oracle import SIGN

_END = "the end"
FIRM = "it goes against a level, or has a reserved word for a name"
"""No parser may give a reading with this objection. Another may be outweighed, where every reading has one."""


def _next(items, read=()):
    """The tokens and holes that may come in a template once those in `read` have."""
    if not items:
        return
    item, *rest = items
    if isinstance(item, Rows):
        further = Rows((*filter(None, [item.separator]), *item.items), 0, "")
        if read or any(isinstance(x, str | Hole) or x.minimum for x in item.items):
            yield from _next([*item.items, further, *rest], read)
        yield from () if item.minimum else _next(rest, read)
    elif not read:
        yield item
    elif _alike(item, read[0]):
        yield from _next(rest, read[1:])


def _alike(a, b):
    if isinstance(a, str) or isinstance(b, str):
        return a == b
    return any(
        a.kind in kinds and b.kind in kinds for kinds in ([a.kind], [int, float, NUMBER], [Name, Label])
    )


def _spine(phrase, side):
    """It, and the terms inside it that start (0) or end (-1) where it does."""
    yield phrase
    if phrase.parts and phrase.parts[side].phrase:
        yield from _spine(phrase.parts[side].phrase, side)


def _operations(phrase):
    """The operators that have its first operand on their left."""
    return [one for one in _spine(phrase, 0) if one.spelling and one.parts[1:] and one.parts[0].phrase]


class Precedence:
    def __init__(self, oracle):
        self._oracle, self._grammar = oracle, oracle.grammar
        self._levels = {
            form: (n, level[0] if isinstance(level[0], str) else "")
            for n, level in enumerate(self._grammar.options["precedence"])
            for form in level
        }
        self._operators = [
            (form, first.kind, self._starts(_next(items, [first])))
            for form, items in self._grammar.spellings
            for first in _next(items)
            if is_operand(first)
        ]

    def _starts(self, items):
        """The kinds of token that any of these may start with."""
        kinds, todo = set(), list(items)
        for item in todo:
            if is_operand(item):
                forms = [one for one in self._grammar.spellings if fills(one.form, item.kind)]
                more = [x for one in forms for x in _next(one.items)]
                todo += {*more, *(pair[0] for pair, _ in self._grammar.pairs(item.kind))}.difference(todo)
            else:
                kinds.update(self._oracle.kinds_for(item))
                kinds.update([SIGN] if getattr(item, "kind", None) in (int, float, NUMBER) else [])
        return kinds

    def _level(self, form):
        return next((self._levels[x] for x in form.__mro__ if x in self._levels and fills(form, x)), None)

    def _gets_operand(self, before, after):
        """Of the forms on either side of an operand: `left`, `right`, `none`; or nothing, if that is not declared."""
        left, right = self._level(before), self._level(after)
        return (
            "" if not (left and right) else left[1] if left == right else "left" if left < right else "right"
        )

    def orders(self, a, b):
        """Do the levels say which of two forms gets an operand between them?"""
        return bool(self._gets_operand(a, b))

    def objections(self, reading, tokens):
        kinds = [token.kind for token in tokens] + [None]
        phrases = list(reading.walk())
        after_operand = {phrase.end for phrase in phrases if phrase is not reading}
        for phrase in phrases:
            yield from self._to_signs(phrase, kinds, after_operand)
            yield from self._to_middle(phrase, kinds)
            if phrase.spelling and self._level(form := phrase.spelling.form):
                for part in phrase.parts:
                    yield from self._to_grouping(phrase, part, kinds) if part.open and part.phrase else ()
                yield from self._to_ending(phrase, kinds)
                if phrase.start in after_operand and phrase.parts and not phrase.parts[0].phrase:
                    marks = [
                        x for one, items in self._grammar.spellings if self._level(one) for x in _marks(items)
                    ]
                    if phrase.parts[0].item in marks:
                        yield f"after an operand, the mark of {form.__name__} is infix"

    def _to_grouping(self, phrase, part, kinds):
        form = phrase.spelling.form
        for inner in _operations(part.phrase):
            if self._gets_operand(form, inner.spelling.form) in ("left", "none"):
                yield FIRM if self._is_plain(phrase, inner, kinds) else "an operator binds too loosely"
        for other, category, starts in self._operators:
            takes = any(
                fills(type(x.term), category) or x.category is category for x in _spine(part.phrase, -1)
            )
            if takes and kinds[part.end] in starts and self._gets_operand(form, other) in ("right", "none"):
                yield f"{other.__name__} takes the last operand of {form.__name__}"

    def _could_end(self, parts):
        """The forms that the last few of these parts would make."""
        read = [part.item for part in parts]
        return [
            form
            for form, items in self._grammar.spellings
            if any(_END in _next([*items, _END], read[k:]) for k in range(len(read)))
        ]

    def _to_middle(self, phrase, kinds):
        """An operand may also be the last of a shorter form that is written alike, or be in a list that two share."""
        for n, part in enumerate(phrase.parts):
            alike = self._could_end(phrase.parts[: n + 1]) if part.phrase else []
            ahead = [form for form, _, starts in self._operators if kinds[part.end] in starts]
            if any(self._gets_operand(x, y) == "none" for x in alike for y in ahead):
                yield "a shorter form does not associate"
            if part.phrase and part.open and phrase.parts[n + 1 :]:
                read = [one.item for one in phrase.parts[: n + 1]]
                alike += [form for form, items in self._grammar.spellings if any(_next(items, read))]
            for inner in _operations(part.phrase) if alike else ():
                if any(self._gets_operand(form, inner.spelling.form) in ("left", "none") for form in alike):
                    yield "a form that is written alike ends the operand sooner"

    def _is_plain(self, outer, inner, kinds):
        """Are these of one category, with no list, and is the inner one the only operator with its mark?"""
        sharing = [one for one in self._operators if kinds[inner.parts[0].end] in one[2]]
        category, last = outer.spelling.form.__base__, outer.spelling.items[-1]
        sides = inner.spelling.form.__base__, inner.parts[0].item.kind, getattr(last, "kind", None)
        listless = not any(isinstance(x, Rows) for x in (*outer.spelling.items, *inner.spelling.items))
        return listless and len(sharing) == 1 and all(one is category for one in sides)

    def _to_ending(self, phrase, kinds):
        read = [part.item for part in phrase.parts]
        for form, items in self._grammar.spellings:
            if self._level(form) and kinds[phrase.end] in self._starts(_next(items, read)):
                yield f"{form.__name__} starts like {phrase.spelling.form.__name__}, and is longer"

    def _to_signs(self, phrase, kinds, after_operand):
        subtracts = any("-" in _marks(items) for _, items in self._grammar.spellings)
        for n, part in enumerate(phrase.parts):
            if kinds[part.start] == SIGN and not part.phrase:
                splits = subtracts and bool(part.start in after_operand or self._could_end(phrase.parts[:n]))
                yield from ["a sign belongs to its number, but after an operand"] * (
                    splits != (part.item == "-")
                )


def _marks(items):
    """The tokens that may come after a left operand."""
    return [
        x for first in _next(items) if is_operand(first) for x in _next(items, [first]) if isinstance(x, str)
    ]


class Specificity:
    """An S-expression is of the form that says most about it, whatever its operands turn out to be."""

    def __init__(self, oracle):
        self._oracle, self._grammar = oracle, oracle.grammar
        self._reserved = self._grammar.options.get("reserved", ())
        alone = [items[0] for _, items in self._grammar.spellings if len(items) == 1]
        self._forms = {
            x
            for item in alone
            if not isinstance(item, Hole) or item.kind is bool
            for x in oracle.kinds_for(item)
        }

    def fit(self, items, tokens):
        """How much the template says of each token, or None if it does not fit."""
        if not items:
            return None if tokens else []
        item, *rest = items
        if isinstance(item, Rows):
            more = self.fit([*item.items, item._replace(minimum=0), *rest], tokens)
            return more if more is not None or item.minimum else self.fit(rest, tokens)
        if not tokens:
            return None
        if is_operand(item):
            if tokens[0].kind == ")" or (
                tokens[0].text in self._reserved and tokens[0].text not in self._forms
            ):
                return None
            said = [0] * _length(tokens)
        elif tokens[0].kind not in self._oracle.kinds_for(item) or self._is_reserved(item, tokens[0]):
            return None
        elif isinstance(item, str):
            said = [1 if item in "()" else 4]
        else:
            said = [{bool: 3, int: 2, float: 2}.get(item.kind, 1)]
        after = self.fit(rest, tokens[len(said) :])
        return None if after is None else said + after

    def _is_reserved(self, item, token):
        return getattr(item, "kind", None) is Name and token.text in self._reserved

    def objections(self, reading, tokens):
        by_shape = self._grammar.options.get("by_shape")
        for phrase in reading.walk():
            own, text = phrase.spelling, tokens[phrase.start : phrase.end]
            if any(self._is_reserved(part.item, tokens[part.start]) for part in phrase.parts):
                yield FIRM
                return
            if any(
                getattr(x.item, "kind", None) is Name and tokens[x.start].text in self._forms
                for x in phrase.parts
            ):
                yield "a word that is a form is no name"
            if phrase is not reading and text[0].text in set(self._reserved) - self._forms:
                yield "a reserved word is no operand"
            for other in self._grammar.spellings:
                rival, fit = fills(other.form, phrase.category), self.fit(other.items, text)
                if (
                    rival
                    and fit is not None
                    and _says_more(other, fit, own, self.fit(own.items, text) or fit)
                ):
                    yield f"{other.form.__name__} says more"
                mark = None if by_shape or _mark(own.items) else _mark(other.items)
                if mark and (_has(text, *mark) if rival else fit is not None and own.items[1:]):
                    yield f"it has the keyword of {other.form.__name__}"


def _length(tokens):
    """That of the first S-expression."""
    depth = 0
    for n, token in enumerate(tokens, 1):
        depth += (token.kind == "(") - (token.kind == ")")
        if depth <= 0:
            return n
    return len(tokens)


def _mark(items):
    """The first keyword of the outer list that has a fixed place, with that place."""
    depth = place = 0
    for item in items[1:]:
        if not depth and (isinstance(item, Rows) or item == ")"):
            return None
        if not depth and isinstance(item, str) and item != "(":
            return place, item
        depth += (item == "(") - (item == ")")
        place += not depth
    return None


def _has(tokens, place, word):
    rest = tokens[1:]
    for _ in range(place):
        rest = rest[_length(rest) :]
    return bool(rest) and rest[0].text == word


def _says_more(a, of_a, b, of_b):
    def keywords(spelling, said):
        count = sum(isinstance(x, str) and x not in "()" for x, _ in leaves(spelling.items))
        wraps = is_operand(spelling.items[0])
        return not wraps, bool(_mark(spelling.items)), count, [x == 4 for x in said]

    if keywords(a, of_a) != keywords(b, of_b):
        return keywords(a, of_a) > keywords(b, of_b)
    return of_a != of_b and all(x >= y for x, y in zip(of_a, of_b, strict=True))
