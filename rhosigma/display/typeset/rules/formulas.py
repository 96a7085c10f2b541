"""A traced expression, written as a lecturer would write it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from rhosigma.display.typeset.page.notation import (
    Math,
    Meta,
    call,
    code,
    filled,
    joined,
    macro,
    row,
    unquoted,
    word,
)
from rhosigma.display.typeset.rules.facts import Facts, class_word
from rhosigma.display.typeset.rules.metavariables import TABLE, Metavariables, letter_for
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, Seq, fields, item_type
from rhosigma.judgments.syntax import Hole, Repeat, Template, holes
from rhosigma.judgments.terms import Label, Name, Term, subject_types
from rhosigma.judgments.tracing.objects import classes
from rhosigma.judgments.tracing.paths import Expr

OPERATORS = {
    "+": "+",
    "-": "−",
    "*": "×",
    "/": "/",
    "%": "mod",
    "plus": "+",
    "==": "=",
    "!=": "≠",
    "<": "<",
    "<=": "≤",
    ">": ">",
    ">=": "≥",
}


class Formulas:
    """`defined` expressions have a name of their own. Unless `fold`, a check leaves no mark on a metavariable."""

    def __init__(
        self, language: Language | None, facts: Facts, defined: set[Expr], tables: set[Expr], fold: bool
    ) -> None:
        self.language = language
        self.templates = language.syntax.templates if language else {}
        self.facts = facts
        self.defined = defined
        self.tables = tables
        self.fold = fold
        self.names = Metavariables()
        literals = (hint for form in self.templates for hint in subject_types(form).values())
        self._integers = "i" if any({float, int} <= set(classes(hint)) for hint in literals) else "n"
        self._procedures = {Expr("var", f"e.{name}") for name in _procedure_names(facts.template)}

    def is_named(self, expr: Expr) -> bool:
        return expr in self.defined or self.facts.is_unknown(expr)

    def __call__(self, expr: Expr) -> Math:
        if expr in self.facts.equal:
            return self(self.facts.equal[expr])
        if self.facts.is_list(expr) and (self.is_named(expr) or expr.op == "new"):
            return macro("List", joined(self.rows([expr], lambda item: self(item[0]))))
        if not self.is_named(expr):
            return self.spelt_out(expr)
        pattern = self.pattern(expr) if self.fold or expr not in self.facts.kinds else None
        return pattern or self._metavariable(expr)

    def pattern(self, expr: Expr) -> Math | None:
        """`expr` with a name for each of its parts, if the rule takes it apart or it has none."""
        form, sort = self.facts.form(expr), self.facts.sort(expr)
        if form and (expr in self.facts.opened or not (fields(form) or form.__subclasses__())):
            return self._node(form, [Expr("field", expr, name) for name in fields(form)])
        if expr in self.facts.opened and self.facts.is_part(Expr("item", expr, 0)):
            return self(Expr("tuple", *(Expr("item", expr, n) for n in range(len(sort.__args__)))))
        return None

    def letter(self, expr: Expr) -> str:
        if expr in self.tables:
            return TABLE
        if self.fold and self.facts.nouns.get(expr) == "function":
            return "f"
        return letter_for(
            self.facts.sort(expr) if self.fold else self.facts.declared_sort(expr), self._integers
        )

    def _metavariable(self, expr: Expr) -> Math:
        if expr.op == "element":
            items, index = expr.args
            letter = letter_for(item_type(self.facts.sort(items)) or Any, self._integers)
            name = self.names.name(items, "p" if items in self._procedures else letter, listed=True)
            return replace(name, index=index)
        if expr.op == "result" and not self.facts.uses[expr] and self._asked_again(expr.args[0]):
            return row("_")
        like = expr.args[0].args[1] if expr.op == "result" else None
        return self.names.name(expr, self.letter(expr), like=like)

    def _asked_again(self, ask: Expr) -> bool:
        others = (other for other in self.facts.expressions if other.op == "ask" and other != ask)
        return Expr("result", ask) not in self.facts.kinds and any(
            other.args[1] == ask.args[1] for other in others
        )

    def rows(self, lists: Sequence[Expr], one: Callable[[list[Expr]], Math]) -> list[Math]:
        """`one` of each row of some lists of the same length, with an ellipsis for as many as are unknown."""
        found: list[Math] = []
        while "empty" not in (shapes := [self.facts.shape(items) for items in lists]):
            if "cons" not in shapes:
                ends = ("1", self.names.length(self.facts.length_class(lists[0])))
                first, last = (one([Expr("element", items, end) for items in lists]) for end in ends)
                return [*found, first, row("…"), last]
            found.append(one([_part(items, 1, "first") for items in lists]))
            lists = [_part(items, 2, "rest") for items in lists]
        return found

    def spelt_out(self, expr: Expr) -> Math:
        """The operation itself, even if its result has a name."""
        op, args = expr.op, expr.args
        if op in OPERATORS:
            return filled(f"{{0}} {OPERATORS[op]} {{1}}", tuple(map(self._operand, args)))
        match op:
            case "const":
                return self._constant(*args)
            case "new":
                return self._node(args[0], args[1:])
            case "tuple":
                return row("(", joined(map(self, args)), ")")
            case "field":
                return call(args[1], self(args[0]))
            case "item":
                index = self(args[1]) if isinstance(args[1], Expr) else row(str(args[1]))
                return row(self._operand(args[0]), "[", index, "]")
            case "length":
                return self._length(args[0])
            case "//":
                return macro("Floor", self.spelt_out(Expr("/", *args)))
            case "neg":
                return row("−", self._operand(args[0]))
            case "abs":
                return row("|", self(args[0]), "|")
            case "call" if args[0].notation:
                return filled(args[0].notation.replace(" - ", " − "), tuple(map(self._operand, args[1:])))
            case "call":
                return call(args[0].name, *map(self, args[1:]))
            case "read":
                return macro("Read", self._head(args[0]), self(args[1]))
            case "lookup":
                return macro("Lookup", self._head(args[0]), self.name(args[1]))
            case "has":
                return row(self.name(args[1]), " ∈ ", call("dom", self(args[0])))
            case "release":
                return row(self._head(args[0]), word(" below "), self(args[1]))
        return self._update(expr)

    def _update(self, expr: Expr) -> Math:
        op, (old, *args) = expr.op, expr.args
        fresh = Expr("fresh", old)
        match op:
            case "bind":
                return macro("Bind", self._maps(args), self(old))
            case "bind_all":
                return macro("Bind", joined(self.rows(args, self._maps)), self(old))
            case "bind_recursive":
                return macro("BindRec", joined(self.rows(args, self._recursive)), self(old))
            case "merge":
                return macro("Bind", self(args[0]), self(old))
            case "write":
                cells = self._maps(args)
            case "allocate":
                cells = self._maps([fresh, args[0]])
            case "allocate_row" if (each := self.each_location(expr)) is not None:
                cells = joined(self.rows([each, args[0]], self._maps))
            case "allocate_row":
                cells = macro("Maps", self._run(fresh, Expr("length", args[0])), self(args[0]))
            case "allocate_fill":
                cells = macro("Maps", self._run(fresh, args[0]), self(args[1]))
            case _:
                return call(op, *(self(arg) for arg in expr.args if isinstance(arg, Expr)))
        return macro("Write", cells, self(old))

    def each_location(self, allocation: Expr) -> Expr | None:
        """The list of the locations that an allocation takes, if the rule uses it."""
        each = Expr("row", Expr("fresh", allocation.args[0]), Expr("length", allocation.args[-1]))
        return each if self.facts.uses[each] else None

    def _run(self, start: Expr, length: Expr) -> Math:
        return row(self(start), " … ", self(start), " + ", self._operand(length), " − 1")

    def _maps(self, pair: Sequence[Expr]) -> Math:
        return macro("Maps", self.name(pair[0]), self(pair[1]))

    def _recursive(self, parts: Sequence[Expr]) -> Math:
        return macro("Maps", row(self.name(parts[0]), "(", self.name(parts[1]), ")"), self(parts[2]))

    def _length(self, items: Expr) -> Math:
        if not self.facts.is_list(items):
            return row("|", self(items), "|")
        known = 0
        while self.facts.shape(items) == "cons":
            known, items = known + 1, _part(items, 2, "rest")
        if self.facts.shape(items) == "empty":
            return row(str(known))
        return row(Meta(self.names.length(self.facts.length_class(items))), f" + {known}" if known else "")

    def _operand(self, expr: Expr) -> Math:
        infix = expr.op in OPERATORS or (expr.op == "call" and "} " in expr.args[0].notation[:4])
        return row("(", self(expr), ")") if infix and not self.is_named(expr) else self(expr)

    def _head(self, expr: Expr) -> Math:
        """An environment or a store that is about to be applied."""
        return self(expr) if self.is_named(expr) or expr.op == "const" else row("(", self(expr), ")")

    def name(self, expr: Expr) -> Math:
        """`expr`, where a string stands for a name."""
        expr = self.facts.equal.get(expr, expr)
        return code(expr.args[1]) if expr.op == "const" and expr.args[0] is str else self(expr)

    def _constant(self, kind: type, value: Any) -> Math:
        if kind is Env:
            return Meta("ρ", "0") if bindings(value) else row("∅")
        if kind is float or value is None or self.language is None:
            return row(str(value))
        text = self.language.wording.show(value)
        return code(text) if kind in (str, bool) else row(text.replace("-", "−"))

    def _node(self, form: type[Node], parts: Sequence[Expr]) -> Math:
        if issubclass(form, Term) and form in self.templates:
            template = self.templates[form][0]
            text = self._concrete(form, template, dict(zip(fields(form), parts, strict=True)))
            return macro("Quote", text) if len(template) > 1 else text
        return call(class_word(form), *map(self, parts)) if parts else word(class_word(form))

    def _concrete(self, form: type[Term], template: Template, parts: dict[str, Expr]) -> Math:
        pieces: list[Math] = []
        for item in template:
            if isinstance(item, str):
                pieces.append(code(item))
            elif isinstance(item, Hole):
                named = subject_types(form)[item.field] in (Name, Label, Seq[Name], Seq[Label])
                pieces.append(unquoted((self.name if named else self)(parts[item.field])))
            else:
                names = list(holes(item.items))

                def one(cells: list[Expr], inner: Template = item.items, names: list[str] = names) -> Math:
                    return self._concrete(form, inner, dict(zip(names, cells, strict=True)))

                pieces.append(
                    joined(self.rows([parts[name] for name in names], one), code(f"{item.separator} "))
                )
        return row(*pieces)


def _procedure_names(template: Template) -> Iterator[str]:
    """The fields of a repetition that are written as `name(...)`."""
    for repeat in template:
        if isinstance(repeat, Repeat):
            for item, following in pairwise(repeat.items):
                if isinstance(item, Hole) and following == "(":
                    yield item.field


def _part(items: Expr, position: int, name: str) -> Expr:
    return items.args[position] if items.op == "new" else Expr("field", items, name)
