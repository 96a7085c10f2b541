"""What can be told from a Racket file's text, even one that does not compile."""

import re
from collections.abc import Iterator
from itertools import chain, groupby, islice, product
from typing import Any

from rhosigma.properties.audit.dialects.respelling import Pattern

_TOKEN = re.compile(
    r""";[^\n]*|\#\|.*?\|\#|"(?:[^"\\]|\\.)*"|\#\\.\w*|\#;|,@|['`,()\[\]{}]|[^\s'`,;"()\[\]{}]+""", re.S
)
_PREFIXES = {"'": "quote", "`": "quasiquote", ",": "unquote", ",@": "unquote", "#;": "#;"}
_TESTS = re.compile(r"check(-.*)?|test(/.*|-(?!interp).*)?|run-(all|tests!?|one)")
_WILDCARDS = frozenset(["ANY", "SYMBOL", "NUMBER", "STRING"])
_ELLIPSES = frozenset(["...", "..1", "___"])
_DEEPEST = 200
_MOST_PATTERNS = 600


class Form(list[Any]):
    """A list of words and forms, and where it stands in the text."""

    start = end = 0

    @property
    def head(self) -> str:
        return self[0] if self and isinstance(self[0], str) else ""


def forms_in(text: str) -> list[Form]:
    """The forms of the module's body."""
    stack, waiting = [Form()], [False]  # for each open form, whether it is a prefix that awaits its one datum
    for token in _TOKEN.finditer(text):
        word = token[0]
        done: Form | str | None = None
        if word in "([{" or word in _PREFIXES:
            if len(stack) > _DEEPEST:
                break
            stack.append(Form([_PREFIXES[word]] if word in _PREFIXES else []))
            stack[-1].start = token.start()
            waiting.append(word in _PREFIXES)
        elif word in ")]}":
            done = (stack.pop(), waiting.pop())[0] if len(stack) > 1 else None
        elif not word.startswith((";", "#|")):
            done = word
        while done is not None:
            if isinstance(done, Form):
                done.end = token.end()
            if not (isinstance(done, Form) and done.head == "#;"):
                stack[-1].append(done)
            elif waiting[-1]:
                break
            done = (stack.pop(), waiting.pop())[0] if waiting[-1] else None
    top = [form for form in chain(stack[0], stack[1:2]) if isinstance(form, Form)]
    whole = len(top) == 1 and top[0].head == "module"
    return [form for form in top[0][3:] if isinstance(form, Form)] if whole else top


def defined(text: str) -> list[str]:
    return re.findall(r"[(\[]\s*define\s+[(\[]*\s*([^\s()\[\]]+)", _without_comments(text))


def strings(text: str) -> list[str]:
    return [word[1:-1] for word in _TOKEN.findall(text) if word.startswith('"')]


def words(text: str) -> list[str]:
    return list(dict.fromkeys(word for word in _TOKEN.findall(text) if word[0] not in ';"#'))


def as_module(text: str) -> str:
    """With a `#lang` line if it has none, and never one that would download a package."""
    text = re.sub(
        r"(?m)^#lang\s+planet\s+plai/plai\S*|^#reader\s*\(planet\s+plai/plai[^)]*\)", "#lang plai", text
    )
    code = _without_comments(text).lstrip()
    if not code or re.match(r"#lang|#reader|#!|\(\s*module\s", code):
        return text
    dialect = "eopl" if "define-datatype" in code else "plai" if "type-case" in code else "racket"
    return f"#lang {dialect} {text}"


def without_tests(text: str) -> str:
    """The lines stay where they were."""
    for form in reversed(list(filter(_is_test, forms_in(text)))):
        text = (
            text[: form.start] + "\n" * text.count("\n", form.start, form.end) + text[form.end or len(text) :]
        )
    return text


def spellings(text: str) -> tuple[list[str], list[Pattern]]:
    """The words that its parser may take for keywords; and the shapes in its patterns, its grammar and its tests."""
    forms = forms_in(text)
    code = [inner for form in forms if not _is_test(form) for inner in _within(form)]
    grammar = [form[1] for form in code if _is_production(form)]
    matched = [_matched(form) for form in code if form.head in ("list", "quasiquote")]
    keywords = [form[1] for form in code if form.head == "quote" and len(form) == 2]
    keywords += [x for form in code if form.head == "case" for row in form[2:] for x in _labels(row)]
    keywords += [word for shape in matched for word in _flat(shape) if word not in ("_", "...")]
    keywords += [word[1:-1] for production in grammar for word in production[:1] if word[:1] == '"']
    known = dict.fromkeys(word for word in keywords if isinstance(word, str) and word[:1] not in '"#')
    quoted = (
        form[1] for top in forms for form in _within(top) if form.head in ("quote", "quasiquote") and form[1:]
    )
    examples = [inner for datum in quoted for inner in _within(datum)]
    shapes = [shape for shape in matched if isinstance(shape, list)]
    patterns = chain(
        (tuple(_produced(production)) for production in grammar),
        map(_pattern, shapes),
        (_pattern(shape) for example in examples for shape in islice(_generalised(example, known, 0), 32)),
        map(_pattern, _nested(shapes)),
    )
    worded = (x for x in patterns if set(x) - set("_(){}") and 0 < x.count("_") <= 4)
    return list(known), list(dict.fromkeys(worded))[:_MOST_PATTERNS]


def _without_comments(text: str) -> str:
    return _TOKEN.sub(lambda token: "" if token[0].startswith((";", "#|")) else token[0], text)


def _is_test(form: Form) -> bool:
    return bool(_TESTS.fullmatch(form.head)) or (
        form.head in ("module+", "module*") and form[1:2] == ["test"]
    )


def _within(form: Any) -> Iterator[Form]:
    todo = [form] if isinstance(form, Form) else []
    for inner in todo:
        yield inner
        todo += [item for item in inner if isinstance(item, Form)]


def _labels(row: Any) -> list[Any]:
    return row[0] if isinstance(row, Form) and row and isinstance(row[0], Form) else []


def _is_production(form: Form) -> bool:
    """As SLLGEN has them: a category, what is written, and a constructor."""
    shaped = len(form) == 3 and form.head and isinstance(form[1], Form) and isinstance(form[2], str)
    return bool(shaped and form[2].endswith(("-exp", "-statement")))


def _produced(items: list[Any]) -> Iterator[str]:
    for item in items:
        if isinstance(item, Form):
            yield from _produced(item[1 : -1 if item.head == "separated-list" else None])
        else:
            yield item[1:-1] if item.startswith('"') else "_"


def _matched(form: Any, quoted: bool = False) -> Any:
    """A pattern of `match` or `s-exp-match?`, as lists of keywords, `_` and `...`."""
    if isinstance(form, str):
        return "..." if form in _ELLIPSES else form if quoted and form not in _WILDCARDS else "_"
    if form.head in ("quote", "quasiquote", "unquote") and len(form) == 2:
        return _matched(form[1], form.head != "unquote")
    if quoted or form.head == "list":
        return [_matched(item, quoted) for item in form[not quoted :]]
    return _matched(form[2]) if form.head == "?" and len(form) == 3 else "_"


def _generalised(example: Any, keywords: dict[str, None], depth: int) -> Iterator[Any]:
    """A list inside a program may be an operand, or a part of the form, such as a list of parameters."""
    if isinstance(example, str):
        yield example if example in keywords else "_"
        return
    yield from ["_"] * bool(depth)
    if depth < 3 and len(example) < 12:
        for items in product(*(list(islice(_generalised(x, keywords, depth + 1), 8)) for x in example)):
            repeats = depth and set(map(str, items)) == {"_"} and len(items) > 2
            yield [
                x for key, run in groupby(items) for x in ([key] if repeats or isinstance(key, list) else run)
            ]


def _nested(shapes: list[list[Any]]) -> Iterator[list[Any]]:
    """A parser often leaves a form's clauses to a helper, which has their pattern."""
    clauses = [["_", "_"], *(x for x in shapes if len(x) == 3 and x.count("_") == 2 and x[0] == "_")]
    for shape, clause in product(shapes, clauses):
        if list(_flat(shape)).count("_") == 2 and "_" in shape:
            at = shape.index("...") - 1 if "..." in shape else shape.index("_")
            yield from ([*shape[:at], inner, *shape[at + 1 :]] for inner in (clause, [clause]))


def _flat(shape: Any) -> Iterator[str]:
    if isinstance(shape, str):
        yield shape
    else:
        yield from (word for item in shape for word in _flat(item))


def _pattern(shape: Any, brackets: str = "{}") -> Pattern:
    if isinstance(shape, str):
        return () if shape == "..." else (shape,)
    return brackets[0], *(token for item in shape for token in _pattern(item, "()")), brackets[1]
