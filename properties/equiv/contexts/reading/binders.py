"""Which names a form binds, and over which of its operands, from the traces of its rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, Seq, field_types, fields, item_type, parts
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Label, Term, operands
from rhosigma.judgments.tracing.paths import Expr, Path
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.equiv.contexts.reading.code import code_of, holds_names, names_in, uses
from rhosigma.properties.equiv.rules import CONTEXT

_BINDS = ("bind", "bind_all", "bind_recursive")
Binder = tuple[str, bool]
"""A field of names, and whether each of its rows binds only in the same row of the operand."""


@dataclass
class Scoping:
    """`over` has the binders that surely hold over each operand. The names in the `used` fields may be looked up.

    A form is `plain` if its rules treat its names as nothing but variables, so that other names would do as well.
    """

    over: dict[str, set[Binder]] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    plain: bool = True


def paths_of(rule: Rule) -> tuple[Path, ...] | None:
    whole = None if refusal(rule) else trace(rule) if trace(rule).complete else trace(rule).summary
    return whole.paths if whole else None


class Binders:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._forms: dict[type, Scoping] = {}
        self._free: dict[int, tuple[Any, frozenset[str]]] = {}

    def of(self, form: type[Node]) -> Scoping:
        if form not in self._forms:
            named = {name for name, hint in field_types(form).items() if holds_names(hint)}
            self._forms[form] = Scoping(used=named, plain=False)  # for a form that is defined by itself
            every = [paths_of(rule) for rule in self._language.rules if rule.form is form]
            if every and None not in every:
                self._forms[form] = self._read(form, named, [path for some in every for path in some or ()])
        return self._forms[form]

    def free(self, root: Any) -> frozenset[str]:
        """The names that a term, or a list of terms, may look up outside itself."""
        if id(root) not in self._free:
            found: set[str] = set()
            todo: list[tuple[Any, frozenset[str]]] = [(root, frozenset())]
            while todo:
                node, bound = todo.pop()
                if isinstance(node, Seq):
                    todo += [(item, bound) for item in node]
                elif isinstance(node, Term):
                    used = self.of(type(node)).used
                    found |= {name for one in used for name in names_in(getattr(node, one))} - bound
                    todo += [(part, bound | names) for part, names in self._inside(node)]
            self._free[id(root)] = root, frozenset(found)
        return self._free[id(root)][1]

    def _inside(self, term: Term) -> Iterator[tuple[Any, set[str]]]:
        for name, part in zip(fields(type(term)), parts(term), strict=True):
            over = self.of(type(term)).over.get(name, set())
            names = {x for one, by_row in over if not by_row for x in names_in(getattr(term, one))}
            if rows := [getattr(term, one) for one, by_row in over if by_row]:
                for item, *own in zip(part, *rows, strict=True):
                    yield item, names | {x for one in own for x in names_in(one)}
            else:
                yield part, names

    def _read(self, form: type[Node], named: set[str], paths: list[Path]) -> Scoping:
        found = Scoping()
        for user, at in {one for path in paths for one in uses(path)}:
            name = _field(user.args[at])
            if name in named:
                binds, plain = self._name_use(user, at)
                found.used |= set() if binds else {name}
                found.plain &= plain
            elif name in operands(form) and user.op not in ("is", "length", "truth"):
                over, plain = self._operand_use(user, at)
                found.over[name] = found.over.get(name, over) & over
                found.plain &= plain
            elif name and _holds_text(field_types(form)[name]) and _may_name_a_variable(user, at):
                found.used.add(name)
                found.plain = False
            elif user.args[at].op == "field" and _field(user.args[at].args[0]) in operands(form):
                found.plain &= user.op in ("lookup", "has") and at == 1 and _is_scope(user.args[0])
        return found

    def _name_use(self, user: Expr, at: int) -> tuple[bool, bool]:
        """Does it only bind the name? Would another name do as well?"""
        if user.op in _BINDS and (at == 1 or (at == 2 and user.op == "bind_recursive")):
            return True, _is_scope(user.args[0])
        if user.op == "new" and issubclass(kind := user.args[0], Node):
            slot = fields(kind)[at - 1]
            if (code := code_of(kind)) and slot == code.params:
                return True, True
            if issubclass(kind, Term) and holds_names(field_types(kind)[slot]):
                return slot not in self.of(kind).used, self.of(kind).plain
        looked_up = user.op in ("lookup", "has") and at == 1 and _is_scope(user.args[0])
        return user.op == "length", looked_up or user.op == "length"

    def _operand_use(self, user: Expr, at: int) -> tuple[set[Binder], bool]:
        if user.op == "ask" and at == 1:
            return _bound_in(user.args[2]), _is_scope(user.args[2])
        if user.op == "bind_recursive" and at == 3:
            return _bound_in(user) | _binder(user.args[2], by_row=True), _is_scope(user)
        if user.op == "new" and issubclass(kind := user.args[0], Node):
            given = dict(zip(fields(kind), user.args[1:], strict=True))
            slot = fields(kind)[at - 1]
            if (code := code_of(kind)) and slot == code.body:
                own = _binder(given[code.params]) if code.params else set()
                return own | _bound_in(given[code.env]), _is_scope(given[code.env])
            if issubclass(kind, Term):
                over = self.of(kind).over.get(slot, set())
                made_up = any(holds_names(field_types(kind)[n]) and not _field(x) for n, x in given.items())
                bound = {one for name, by_row in over for one in _binder(given[name], by_row=by_row)}
                return bound, self.of(kind).plain and not made_up
        return set(), user.op == "field"


def _field(expr: Expr) -> str:
    """Which field of the rule's subject it is, if it is one."""
    return str(expr.args[0][2:]) if expr.op == "var" and expr.args[0].startswith("e.") else ""


def _holds_text(hint: Any) -> bool:
    return hint in (str, Label) or (item_type(hint) is not None and _holds_text(item_type(hint)))


def _may_name_a_variable(user: Expr, at: int) -> bool:
    """Of a label or a string."""
    if user.op in ("lookup", "has", *_BINDS) and at == 1:
        table = user.args[0]
        while table.op in (*_BINDS, "merge"):
            table = table.args[0]
        return table is CONTEXT
    if user.op == "ask":
        return at == 1 and CONTEXT in user.args[2].walk(stop_at=("result",))
    if user.op == "new":
        return issubclass(user.args[0], Term) or bool(code_of(user.args[0]))
    return user.op not in ("end", "length", "==", "!=", "call")


def _binder(names: Expr, *, by_row: bool = False) -> set[Binder]:
    return {(_field(names), by_row)} if _field(names) else set()


def _bound_in(ρ: Expr) -> set[Binder]:
    return _binder(ρ.args[1]) | _bound_in(ρ.args[0]) if ρ.op in _BINDS else set()


def _is_scope(ρ: Expr) -> bool:
    """Is it the rule's own ρ, with no more than names that the term has?"""
    return ρ is CONTEXT or (ρ.op in _BINDS and bool(_field(ρ.args[1])) and _is_scope(ρ.args[0]))
