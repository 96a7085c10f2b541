"""Random grammars, and texts for them. A grammar is plain data, from which both the syntax and its oracle are made."""

import re
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from rhosigma import Category, InfixSyntax, Label, Name, Seq, SExpressionSyntax, Term

Statement, Type = (type(name, (Category,), {}) for name in ("Statement", "Type"))
Place = type("Place", (Term,), {})
NUMBER = int | float

_WORDS = "if iff then else end end-if in int do zero? set! x1 λ a rem0 0 _".split()
_MARKS = "- - - + * ! ; , . : := = == < <- -> | || ? $ @ ^".split()
_PAIRS = ["( )", "( )", "[ ]", "{ }", "begin end", "⟨ ⟩"]
_NAMES = [r"[a-z]+", r"[a-z][\w?-]*", r"\$?[a-z]\w*", r"\w*[a-z]\w*", r"@[a-z]|[a-z]", r"[A-Z]\w*"]
_COMMENTS = [["//"], ["--"], ["#"], ["(* *)"], ["{ }"], ["rem"], ["#", "#| |#"], ["/* */", "%"]]
_BOOLEANS = [("true", "false"), ("#t", "#f"), ("T", "F")]
_VARIABLES = "b x B X a x1 e3 ifx end-x zero remain $a @a 1a true if".split()
_LITERALS = {int: ["1", "0", "-2", "10"], float: ["1.5", "-0.5", "1e3"], str: ['"a"', '"(* # ;"']}
_LITERALS[NUMBER] = _LITERALS[int] + _LITERALS[float]
# k is a keyword or mark, e an operand of the form's category, o one of any, x a name or literal, l a list.
_SHAPES = (
    "eke eke eke ke ke ek ee kx xke ekx eko kok kokeke koke kxke e(o) e(l) (l) (o) klk kl klke oko ok o l ? ?"
)


class Hole(NamedTuple):
    field: str
    kind: Any


class Rows(NamedTuple):
    items: tuple
    minimum: int
    separator: str


class Spelling(NamedTuple):
    """Each item is a token, a `Hole` or `Rows`."""

    form: type
    items: tuple


def is_operand(item):
    return isinstance(item, Hole) and item.kind in (Term, Statement, Type, Place)


def fills(form, category):
    return issubclass(form, category) and (category is not Term or not issubclass(form, Category))


def leaves(items, depth=0):
    """Each token and hole, and how many lists it is in."""
    for item in items:
        if isinstance(item, Rows):
            yield from leaves((*item.items, *filter(None, [item.separator])), depth + 1)
        else:
            yield item, depth


@dataclass
class Grammar:
    infix: bool
    categories: list
    spellings: list = field(default_factory=list)
    options: dict = field(default_factory=dict)
    tight: bool = False  # its templates have no space around a hole

    def syntax(self):
        return (InfixSyntax if self.infix else SExpressionSyntax)(self.templates(), **self.options)

    def templates(self):
        found = {}
        for form, items in self.spellings:
            found.setdefault(form, []).append(self._template(items))
        return found

    def _template(self, items):
        def written(item):
            if not isinstance(item, Rows):
                return item if isinstance(item, str) else f"<{item.field}>"
            row, separator = self._template(item.items), item.separator and f"({item.separator})"
            return (
                f"{{{row}}}{'*+'[item.minimum]}{separator}"
                if self.infix
                else f"{row} ...{'+' * item.minimum}"
            )

        text = " ".join(map(written, items))
        return re.sub(r" ?(<f\d+>) ?", r"\1", text) if self.tight else text

    def pairs(self, category):
        """The brackets that may stand where it is wanted, each with the category that they hold."""
        given = self.options.get("brackets", {})
        return [(given[one].split(), one) for one in given if one is category or fills(one, category)]

    @property
    def booleans(self):
        return self.options.get("booleans", ("true", "false"))

    @property
    def kinds(self):
        return {x.kind for _, items in self.spellings for x, _ in leaves(items) if isinstance(x, Hole)}

    @property
    def keywords(self):
        words = [x for _, items in self.spellings for x, _ in leaves(items) if isinstance(x, str)]
        words += [x for pair in self.options.get("brackets", {}).values() for x in pair.split()]
        return list(dict.fromkeys([*words, *(self.booleans if bool in self.kinds else ())]))

    def __str__(self):
        lines = [
            f"{form.__name__}({form.__base__.__name__}) {form.__annotations__}: {texts}"
            for form, texts in self.templates().items()
        ]
        return re.sub(r"<class '|'>|\b(?:\w+\.)+(?=[A-Z])", "", "\n".join([*lines, str(self.options)]))


class _Inventor:
    def __init__(self, random, infix):
        self.random, self.fields = random, (f"f{n}" for n in count())
        others = [one for one in (Statement, Type, Place) if random.random() < 0.25]
        self.grammar = Grammar(
            infix, [Term, *others], options={"start": Statement} if Statement in others else {}
        )
        # With few words, forms overlap; with many, most grammars are accepted.
        self.words = random.sample(_WORDS + _MARKS, random.choice([3, 6, 12, 30]))
        self.shapes = random.choice([_SHAPES, _SHAPES, "eke eke ke ek e(l) (l) kl kl klke"]).split()
        if not infix:
            self.words = [x for x in self.words if x not in (";", ",", ".", "|", "||", "0")][:5] or ["if"]

    def invent(self):
        random, grammar = self.random, self.grammar
        for category in grammar.categories:
            kind = Name if category is grammar.categories[-1] and category is Place else None
            if category is Term:
                self._add(Term, [self._hole(random.choice([int, int, NUMBER]))])
                kind = None if grammar.categories[-1] is Place else Name
            self._add(category, [self._hole(kind) if kind else random.choice(["nil", "skip", "int"])])
        for _ in range(random.randint(1, 6)):
            category = random.choice([Term, *grammar.categories])
            self._add(category, self._infix(category) if grammar.infix else self._datum(category, 0))
        chances = {"names": (0.25, _NAMES), "comments": (0.3, _COMMENTS), "booleans": (0.3, _BOOLEANS)}
        if grammar.infix:
            chances["negatives"] = 0.2, [False]
            grammar.tight = random.random() < 0.4
            self._declare()
        else:
            chances |= {
                "by_shape": (0.3, [True]),
                "reserved": (0.4, [self.words, [*self.words[:1], "nil", "true"]]),
            }
            chances["comments"] = 0.3, [["//"], ["--"], ["rem"], ["/* */", "%"]]
        grammar.options |= {
            name: random.choice(of) for name, (p, of) in chances.items() if random.random() < p
        }
        return grammar

    def _add(self, category, items):
        hints = {}
        for item, depth in leaves(items):
            if isinstance(item, Hole):
                hints[item.field] = [item.kind, Seq[item.kind], Seq[Seq[item.kind]]][depth]
        name = f"Form{len(self.grammar.templates())}"
        form = type(name, (category,), {"__annotations__": hints})
        self.grammar.spellings.append(Spelling(form, tuple(items)))
        words = [n for n, item in enumerate(items) if item in self.words]
        if words and self.random.random() < 0.1:
            items[self.random.choice(words)] = self.random.choice(self.words)
            self.grammar.spellings.append(Spelling(form, tuple(items)))

    def _hole(self, kind):
        return Hole(next(self.fields), kind)

    def _atom(self):
        return self._hole(
            self.random.choice([Name, Name, Name, Name, Label, int, int, float, NUMBER, str, bool])
        )

    def _infix(self, category):
        random, forms = self.random, self.grammar.spellings[len(self.grammar.categories) + 1 :]
        if forms and random.random() < 0.2:  # an optional part
            return [*random.choice(forms).items, *self._shaped(random.choice(["ke", "k", "ko"]), category)]
        shape = random.choice(self.shapes).replace("?", "".join(random.choices("kkeoxl", k=3)))
        return self._shaped(shape, category)

    def _shaped(self, shape, category):
        random = self.random
        pair = dict(zip("()", random.choice(_PAIRS).split(), strict=True))

        def rows():
            if random.random() < 0.4:  # so that several forms have lists that are written alike
                return Rows((self._hole(category),), random.randrange(2), ",")
            row = random.choice(["e", "o", "x", "xke", "ke", "ek", "x(m)ke"])
            return Rows(tuple(self._shaped(row, category)), random.randrange(2), self._separator())

        makers = {
            "k": lambda: random.choice(self.words),
            "e": lambda: self._hole(category),
            "o": lambda: self._hole(random.choice(self.grammar.categories)),
            "x": self._atom,
            "l": rows,
            "m": lambda: Rows((self._atom(),), random.randrange(2), self._separator()),
        }
        return [pair[letter] if letter in pair else makers[letter]() for letter in shape]

    def _separator(self):
        words = [x for x in self.words if x.isalpha() or not re.search(r"[\w<]", x)]
        return self.random.choice(["", ",", ",", ";", *words[:3]])

    def _datum(self, category, depth, lists=0):
        random = self.random
        if random.random() < (0.15, 0.8, 1)[depth]:
            others = [one for one in self.grammar.categories if depth or not fills(category, one)]
            kind = random.choice([category, *others] if depth else others or [None])
            if random.random() < 0.12 and not lists:
                return [random.choice(self.words)]
            return [self._hole(kind) if kind and lists < 2 and random.random() < 0.6 else self._atom()]
        length = random.randint(1, 3)
        repeated = random.randrange(length) if random.random() < 0.3 and lists < 2 else None
        parts = [self._datum(category, depth + 1, lists + (n == repeated)) for n in range(length)]
        if repeated is not None:
            parts[repeated] = [Rows(tuple(parts[repeated]), random.randrange(2), "")]
        if random.random() < (0.2 if depth else 0.85):
            parts.insert(random.choice([0, 0, 0, 1]), [random.choice(self.words)])
        return ["(", *(item for part in parts for item in part), ")"]

    def _declare(self):
        random, grammar = self.random, self.grammar
        forms = list(grammar.templates())[len(grammar.categories) + 1 :]
        named = [one for one in forms if random.random() < 0.9] + [Term] * (random.random() < 0.2)
        random.shuffle(named)
        levels = []
        while named and random.random() < 0.97:
            side = random.choice(["left", "left", "left", "right", "right", "none", None])
            levels.append((*filter(None, [side]), *named[: (n := random.choice([1, 1, 2, 3]))]))
            del named[:n]
        having = [one for one in grammar.categories if one is not Place and random.random() < 0.8]
        grammar.options |= {"precedence": levels, "brackets": {one: random.choice(_PAIRS) for one in having}}


def invent(random, *, infix):
    return _Inventor(random, infix).invent()


def sentence(grammar, random, category, depth):
    """The tokens of a term, with brackets here and there."""

    def written(items):
        for item in items:
            if isinstance(item, str):
                yield item
            elif isinstance(item, Rows):
                for n in range(random.randint(item.minimum, 2)):
                    yield from [item.separator] if n and item.separator else []
                    yield from written(item.items)
            elif is_operand(item):
                yield from sentence(grammar, random, item.kind, depth - random.randint(1, 2))
            elif item.kind in (Name, Label):
                names = [x for x in _VARIABLES if re.fullmatch(grammar.options.get("names", ".*"), x)]
                yield random.choice(random.choices([names[:2], names, _VARIABLES], [8, 2, 1])[0])
            else:
                yield random.choice(grammar.booleans if item.kind is bool else _LITERALS[item.kind])

    fitting = [one for one in grammar.spellings if fills(one.form, category)]
    plain = [one for one in fitting if not any(is_operand(x) for x, _ in leaves(one.items))]
    larger = [one for one in fitting if one not in plain]
    tokens = list(written(random.choice(plain if depth <= 0 else fitting + larger * 3).items))
    own = [pair for pair, inside in grammar.pairs(category) if inside is category]
    return (
        [own[0][0], *tokens, own[0][1]] if own and random.random() < (0.3 if depth > 0 else 0.05) else tokens
    )


def near_miss(grammar, random, tokens):
    """With a token lost, added, replaced or moved."""
    at, other = random.randrange(len(tokens) + 1), random.choice([*grammar.keywords, *tokens, "b", "-2"])
    middle = random.choice([[], [other], [other, *tokens[at : at + 1]], tokens[at : at + 2][::-1]])
    return [*tokens[:at], *middle, *tokens[at + 1 :]]


def typed(grammar, random, tokens):
    """As a person might type them: with comments, and in infix with some spaces left out."""
    comments = [(*one.split(), "\n")[:2] for one in grammar.options.get("comments", ())]
    gaps = [" "] * 12 + ["\n"] + [f" {opener} b {closer} " for opener, closer in comments]
    gaps += [""] * random.choice([0, 8]) if grammar.infix else [" ; (\n", " #| ) |# ", " #;(b) "]
    return "".join(token + random.choice(gaps) for token in tokens)
