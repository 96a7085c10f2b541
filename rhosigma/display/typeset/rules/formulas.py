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
    entry,
    filled,
    joined,
    macro,
    prose,
    row,
    unquoted,
    updated,
    word,
)
from rhosigma.display.typeset.page.spelling import brackets, spelling, spelt
from rhosigma.display.typeset.rules.conventions import Conventions
from rhosigma.display.typeset.rules.facts import Facts, class_word, part
from rhosigma.display.typeset.rules.metavariables import ERROR_KIND, TABLE, Metavariables, letter_for
from rhosigma.display.typeset.rules.roles import Roles
from rhosigma.display.typeset.rules.tables import tables_in
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.nodes import Node, Seq, fields, item_type
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.syntax import Hole, Repeat, Template, holes
from rhosigma.judgments.terms import Label, Name, Term, subject_types
from rhosigma.judgments.tracing.objects import classes
from rhosigma.judgments.tracing.paths import Expr, const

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
    """`defined` expressions have a name of their own. Unless `fold`, a check leaves no mark on a metavariable.

    In a rule of a declared judgment, an update is `postfix`, as in `Γ[x ↦ τ]`.
    """

    def __init__(
        self, conventions: Conventions, rule: Rule, facts: Facts, roles: Roles, defined: set[Expr], fold: bool
    ) -> None:
        self.conventions = conventions
        self.language, self.templates = conventions.language, conventions.templates
        self.facts = facts
        self.roles = roles
        self.defined = defined
        self.tables = tables_in(rule, facts)
        self.fold = fold
        self.postfix = rule.judgment.declared
        self.names = Metavariables(primed_stores=rule.judgment.declared)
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
        whole = form and not form.__subclasses__() and (not fields(form) or self._is_written(form))
        if form and (expr in self.facts.opened or whole):
            return self._node(form, [Expr("field", expr, name) for name in fields(form)])
        if expr in self.facts.opened and self.facts.is_part(Expr("item", expr, 0)):
            return self(Expr("tuple", *(Expr("item", expr, n) for n in range(len(sort.__args__)))))
        return None

    def _is_written(self, form: type[Node]) -> bool:
        """Has the language a way to write it, so that a pattern says more than a name would?"""
        return form in self.templates or spelling(self.language, form) is not None

    def letter(self, expr: Expr) -> str:
        if expr in self.roles.before and self.facts.is_unknown(self.roles.before[expr]):
            return self.letter(self.roles.before[expr])
        if own := self.conventions.letter(self.facts.declared_sort(expr)):
            return own
        by_kind, role = self._letter_of_kind(expr), self._role(expr)
        return role if role and role != "v" and expr not in self.tables else by_kind

    def says_kind(self, expr: Expr) -> bool:
        """Does the way in which `expr` is written tell what it has been checked to be?"""
        written = expr in self.facts.equal or self.pattern(expr) is not None
        return written or self.letter(expr) == self._letter_of_kind(expr) != "v"

    def _letter_of_kind(self, expr: Expr) -> str:
        if expr in self.tables:
            return self.conventions.free(TABLE)
        if expr.op == "kind":
            return ERROR_KIND
        if self.fold and self.facts.nouns.get(expr) == "function":
            return self.conventions.free("f")
        return self._letter_for(self.facts.sort(expr) if self.fold else self.facts.declared_sort(expr))

    def _letter_for(self, sort: Any) -> str:
        return self.conventions.letter(sort) or self.conventions.free(letter_for(sort, self._integers))

    def _role(self, expr: Expr) -> str | None:
        """A part of a type is a type, and a context with more bindings is a context."""
        if expr in self.roles.letters:
            return self.roles.letters[expr]
        of_value = expr.op == "field" and self.facts.declared_sort(expr) in (Any, object)
        return self._role(expr.args[0]) if of_value or expr.op.startswith("bind") else None

    def _metavariable(self, expr: Expr) -> Math:
        if expr.op == "element":
            items, index = expr.args
            letter = self._letter_for(item_type(self.facts.sort(items)) or Any)
            name = self.names.name(items, "p" if items in self._procedures else letter, listed=True)
            return replace(name, index=index)
        if expr.op == "result" and not self.facts.uses[expr] and self._asked_again(expr.args[0]):
            return row("_")
        like, after = self.roles.subjects.get(expr), self.roles.before.get(expr)
        return self.names.name(expr, self.letter(expr), like=like, after=after)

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
            found.append(one([part(items, "first") for items in lists]))
            lists = [part(items, "rest") for items in lists]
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
            case "get":
                read = macro("Read", self._head(args[0]), self.name(args[1]))
                usual = self.fold and args[2] is self.conventions.default
                return read if usual else row("(", read, prose(", or else "), self(args[2]), ")")
            case "assign":
                pair = entry(self.name(args[1]), self(args[2]), postfix=True)
                return updated("Write", pair, self(args[0]), postfix=True)
            case "emit":
                return macro("Emit", *map(self, args))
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
                return updated("Bind", self._maps(args), self(old), postfix=self.postfix)
            case "bind_all":
                return updated("Bind", joined(self.rows(args, self._maps)), self(old), postfix=self.postfix)
            case "bind_recursive":
                return macro("BindRec", joined(self.rows(args, self._recursive)), self(old))
            case "merge":
                return updated("Bind", self(args[0]), self(old), postfix=self.postfix)
            case "write":
                cells = self._maps(args)
            case "allocate":
                cells = self._maps([fresh, args[0]])
            case "allocate_row" if (each := self.each_location(expr)) is not None:
                cells = joined(self.rows([each, args[0]], self._maps))
            case "allocate_row":
                cells = entry(self._run(fresh, Expr("length", args[0])), self(args[0]), postfix=self.postfix)
            case "allocate_fill":
                cells = entry(self._run(fresh, args[0]), self(args[1]), postfix=self.postfix)
            case _:
                return call(op, *(self(arg) for arg in expr.args if isinstance(arg, Expr)))
        return updated("Write", cells, self(old), postfix=self.postfix)

    def each_location(self, allocation: Expr) -> Expr | None:
        """The list of the locations that an allocation takes, if the rule uses it."""
        each = Expr("row", Expr("fresh", allocation.args[0]), Expr("length", allocation.args[-1]))
        return each if self.facts.uses[each] else None

    def _run(self, start: Expr, length: Expr) -> Math:
        return row(self(start), " … ", self(start), " + ", self._operand(length), " − 1")

    def _maps(self, pair: Sequence[Expr]) -> Math:
        return entry(self.name(pair[0]), self(pair[1]), postfix=self.postfix)

    def _recursive(self, parts: Sequence[Expr]) -> Math:
        return macro("Maps", row(self.name(parts[0]), "(", self.name(parts[1]), ")"), self(parts[2]))

    def _length(self, items: Expr) -> Math:
        if not self.facts.is_list(items):
            return row("|", self(items), "|")
        known = 0
        while self.facts.shape(items) == "cons":
            known, items = known + 1, part(items, "rest")
        if self.facts.shape(items) == "empty":
            return row(str(known))
        return row(Meta(self.names.length(self.facts.length_class(items))), f" + {known}" if known else "")

    def _operand(self, expr: Expr) -> Math:
        infix = expr.op in OPERATORS or (expr.op == "call" and "} " in expr.args[0].notation[:4])
        return row("(", self(expr), ")") if infix and not self.is_named(expr) else self(expr)

    def _head(self, expr: Expr) -> Math:
        """An environment or a store that is about to be applied."""
        bare = self.is_named(expr) or expr.op in ("const", "assign", "emit") or self.postfix
        return self(expr) if bare else row("(", self(expr), ")")

    def name(self, expr: Expr) -> Math:
        """`expr`, where a string stands for a name."""
        expr = self.facts.equal.get(expr, expr)
        return code(expr.args[1]) if expr.op == "const" and expr.args[0] is str else self(expr)

    def _constant(self, kind: type, value: Any) -> Math:
        if kind is Env:
            letter = self.roles.letters.get(const(value), "ρ")
            return Meta(letter, "0") if bindings(value) else row("∅")
        if kind is float or value is None or self.language is None:
            return row(str(value))
        text = self.language.wording.show(value)
        return code(text) if kind in (str, bool) else row(text.replace("-", "−"))

    def _node(self, form: type[Node], parts: Sequence[Expr]) -> Math:
        if written := spelling(self.language, form):
            return spelt(
                written, {name: self._operand(x) for name, x in zip(fields(form), parts, strict=True)}
            )
        if self.language and issubclass(form, Term) and form in self.templates:
            template = self.templates[form][0]
            known = [self.facts.equal.get(x, x) for x in parts]
            if len(known) == len(template) == 1 and known[0].op == "const" and known[0].args[0] is bool:
                return code(self.language.show(form(known[0].args[1])))  # type: ignore[call-arg]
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
                written = unquoted((self.name if named else self)(parts[item.field]))
                pieces.append(self._grouped(written, parts[item.field], form, item.field))
            else:
                names = list(holes(item.items))

                def one(cells: list[Expr], inner: Template = item.items, names: list[str] = names) -> Math:
                    return self._concrete(form, inner, dict(zip(names, cells, strict=True)))

                pieces.append(
                    joined(self.rows([parts[name] for name in names], one), code(f"{item.separator} "))
                )
        return row(*pieces)

    def _grouped(self, written: Math, expr: Expr, outer: type[Term], field: str) -> Math:
        """An operand, in the brackets that the language's printer would give it."""
        inner = self.facts.form(self.facts.equal.get(expr, expr))
        if isinstance(written, Meta) or not (self.language and inner and issubclass(inner, Term)):
            return written
        opener, closer = brackets(self.language, outer, field, inner)
        return row(code(opener), written, code(closer)) if opener else written


def _procedure_names(template: Template) -> Iterator[str]:
    """The fields of a repetition that are written as `name(...)`."""
    for repeat in template:
        if isinstance(repeat, Repeat):
            for item, following in pairwise(repeat.items):
                if isinstance(item, Hole) and following == "(":
                    yield item.field
