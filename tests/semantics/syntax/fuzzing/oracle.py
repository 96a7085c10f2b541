"""Every reading of a text, with no regard to precedence: tokens as the manual has them, then Lark's Earley parser."""

import re
from itertools import islice, product
from typing import Any, NamedTuple

from lark import Lark, UnexpectedInput
from lark.parsers.earley_forest import SymbolNode

from rhosigma import Label, Name, Term, seq
from tests.semantics.syntax.fuzzing.grammars import NUMBER, Hole, Rows, fills, is_operand, leaves

MOST_READINGS = 200
SIGN = "a minus that touches a digit"
_LITERALS = {int: r"[0-9]+", float: r"[0-9]+(\.[0-9]+(e[+-]?[0-9]+)?|e[+-]?[0-9]+)", str: r'"[^"]*"'}


class Token(NamedTuple):
    """Its kind is a keyword, `SIGN`, `Name` or the type of a literal."""

    kind: Any
    text: str


class Part(NamedTuple):
    """A token or hole of a template, where it was read. It is `open` if it ends its form, or a row."""

    item: Any
    start: int
    end: int
    phrase: Any = None
    open: bool = False


class Phrase(NamedTuple):
    """A term as it was read in a place for `category`. Brackets have no `spelling`."""

    term: Term
    category: type
    spelling: Any
    start: int
    end: int
    parts: list

    def walk(self):
        yield self
        for part in self.parts:
            yield from part.phrase.walk() if part.phrase else ()


def tokens_of(grammar, text):
    """The longest token wins, and a keyword wins a tie. None if some of the text is no token."""
    names = grammar.options.get("names", r"[^\W\d]\w*'*" if grammar.infix else r"[^\s.,|#']+")
    comments = sorted((one.split() for one in grammar.options.get("comments", ())), key=lambda x: -len(x[0]))
    keywords, kinds, found = grammar.keywords, grammar.kinds, []
    while text := text.lstrip():
        if comment := next((one for one in comments if re.match(_whole(one[0]), text)), None):
            _, closed, text = text[len(comment[0]) :].partition(comment[1] if comment[1:] else "\n")
            if comment[1:] and not closed:
                return None
        elif not grammar.infix:
            word = re.match(r';.*|#\|.*?\|#|#;\(b\)|[()]|"[^"]*"|[^\s()";]+', text)[0]
            text = text[len(word) :]
            found += [] if word.startswith((";", "#|", "#;")) else _atom(word, keywords, names)
        else:
            sign = "-?" if grammar.options.get("negatives", True) else ""
            patterns = [(x, re.escape(x) if re.fullmatch(f"{names}|.", x) else _whole(x)) for x in keywords]
            patterns += [(int, sign + _LITERALS[int]), (str, _LITERALS[str])]
            patterns += [(float, sign + _LITERALS[float])] if kinds & {float, NUMBER} else []
            patterns += [] if text[0] in keywords and not text[0].isascii() else [(Name, names)]
            fits = [Token(kind, one[0]) for kind, pattern in patterns if (one := re.match(pattern, text))]
            if not fits:
                return None
            token = max(fits, key=lambda token: len(token.text))
            text = text[len(token.text) :]
            if token.kind in (int, float) and token.text[0] == "-":
                found.append(Token(SIGN, "-"))
                token = Token(token.text[1:] if token.text[1:] in keywords else token.kind, token.text[1:])
            found.append(token)
    return found


def _whole(word):
    """A word does not end in the middle of a longer one."""
    return re.escape(word) + (r"(?!\w)" if re.search(r"[A-Za-z]\w*$", word) else "")


def _atom(word, keywords, names):
    kinds = [kind for kind, pattern in _LITERALS.items() if re.fullmatch(f"-?{pattern}", word)]
    kinds += [Name] if re.fullmatch(names, word) else [None]
    return [Token(word if word in keywords else kinds[0], word)]


class Oracle:
    def __init__(self, grammar):
        self.grammar, self._rules = grammar, {}
        self.keywords = grammar.keywords
        self._letters = {
            kind: chr(0x100 + n) for n, kind in enumerate([*self.keywords, SIGN, Name, int, float, str])
        }
        self._meanings = {}
        for n, category in enumerate(grammar.categories):
            ways = [(one, one.items) for one in grammar.spellings if fills(one.form, category)]
            ways += [(None, (a, Hole("", inside), b)) for (a, b), inside in grammar.pairs(category)]
            heads = [self._rule([self._body(items)], (one, items)) for one, items in ways]
            self._rules[f"category{n}"] = heads
        text = "\n".join(f"{head}: {' | '.join(bodies)}" for head, bodies in self._rules.items())
        starts = [f"category{n}" for n in range(len(grammar.categories))]
        self._lark = Lark(text, start=starts, parser="earley", lexer="basic", ambiguity="forest")

    def kinds_for(self, item):
        """The kinds of token that this token or hole of a template takes."""
        if isinstance(item, str):
            return [item, SIGN] if item == "-" else [item]
        if item.kind is bool:
            return list(self.grammar.booleans)
        if item.kind in (Name, Label):
            options = self.grammar.options
            words = [] if self.grammar.infix else self.keywords
            words = [x for x in words if _atom(x, (), options.get("names", r"[^().,|#']+"))[0].kind is Name]
            return [Name, *words]
        numerals = [x for x in self.keywords if x.isdecimal()]
        return {int: [int, *numerals], NUMBER: [int, float, *numerals]}.get(item.kind, [item.kind])

    def _rule(self, bodies, meaning=None):
        self._rules[head := f"rule{len(self._rules)}"] = bodies
        self._meanings[head] = meaning
        return head

    def _body(self, items):
        return " ".join(map(self._symbol, items))

    def _symbol(self, item):
        if isinstance(item, Rows):
            row, separator = self._rule([self._body(item.items)]), self._body(filter(None, [item.separator]))
            rows = self._rule([row])
            self._rules[rows].append(f"{rows} {separator} {row}")
            return self._rule([rows, ""][: 2 - item.minimum])
        if is_operand(item):
            return f"category{self.grammar.categories.index(item.kind)}"
        bodies = [f'"{self._letters[kind]}"' for kind in self.kinds_for(item)]
        if isinstance(item, Hole) and item.kind in (int, float, NUMBER):
            bodies += [f'"{self._letters[SIGN]}" {body}' for body in bodies]
        return self._rule(bodies)

    def readings(self, tokens, category):
        """At most `MOST_READINGS`."""
        if tokens is None or any(token.kind is None for token in tokens):
            return []
        text = "".join(self._letters[token.kind] for token in tokens)
        try:
            forest = self._lark.parse(text, start=f"category{self.grammar.categories.index(category)}")
        except UnexpectedInput:
            return []
        trees = islice(_trees(forest, ()), MOST_READINGS)
        return [self._phrase(tree, category, tokens) for (tree,) in trees]

    def _phrase(self, tree, category, tokens):
        _, start, end, ((head, _, _, children),) = tree
        spelling, items = self._meanings[head]
        parts = []
        fields = self._filled(items, children, tokens, parts)
        return Phrase(
            spelling.form(**fields) if spelling else fields[""], category, spelling, start, end, parts
        )

    def _filled(self, items, trees, tokens, parts):
        fields, known = {}, len(parts)
        for item, tree in zip(items, trees, strict=True):
            _, start, end, children = tree
            if isinstance(item, Rows):
                rows = []
                for row in _rows(children[0]) if children else ():
                    parts += [Part(item.separator, row[1] - 1, row[1])] if rows and item.separator else []
                    rows.append(self._filled(item.items, row[3], tokens, parts))
                names = [x.field for x, _ in leaves(item.items) if isinstance(x, Hole)]
                fields |= {name: seq(row[name] for row in rows) for name in names}
                continue
            phrase = self._phrase(tree, item.kind, tokens) if is_operand(item) else None
            parts.append(Part(item, start, end, phrase))
            if isinstance(item, Hole):
                text = "".join(token.text for token in tokens[start:end])
                fields[item.field] = phrase.term if phrase else self._value(item.kind, text)
        if len(parts) > known:
            parts[-1] = parts[-1]._replace(open=True)
        return fields

    def _value(self, kind, text):
        if kind in (int, float, NUMBER):
            return int(text) if re.fullmatch(r"-?\d+", text) else float(text)
        return text == self.grammar.booleans[0] if kind is bool else text.strip('"')


def _rows(tree):
    children = tree[3]
    return [*(_rows(children[0]) if children[1:] else ()), children[-1]]


def _trees(node, above):
    """Each way to read a node of Lark's forest, as a list of (rule, start, end, children). A cycle is taken once."""
    if not isinstance(node, SymbolNode):
        yield []
    elif sum(node is other for other in above) < 2:
        for packed in node.children:
            sides = (
                islice(_trees(side, (*above, node)), MOST_READINGS) for side in (packed.left, packed.right)
            )
            for left, right in product(*sides):
                yield (
                    left + right
                    if node.is_intermediate
                    else [(node.s.name, node.start, node.end, left + right)]
                )
