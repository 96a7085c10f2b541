"""What one branch of a rule knows about its unknowns: their kinds, their shapes, and the lengths of its lists.

A lecturer folds such facts into the metavariables and patterns of a rule, and writes no side condition for them.
"""

import inspect
import re
import typing
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import accumulate
from typing import Any, Literal

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Judgment, value_of, values_of
from rhosigma.judgments.nodes import Cons, Empty, Node, Seq, field_types, fields, item_type
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.syntax import Repeat, Template, holes
from rhosigma.judgments.terms import Term, subject_types
from rhosigma.judgments.tracing.objects import annotations, classes
from rhosigma.judgments.tracing.operations import SAME
from rhosigma.judgments.tracing.paths import COMPARISONS, STORE_UPDATES, Assumed, Did, Expr
from rhosigma.judgments.values import Loc

_SORTS: dict[str, Any] = {
    **dict.fromkeys(("store", "after", *STORE_UPDATES), Store),
    **dict.fromkeys(("bind", "bind_all", "bind_recursive", "merge"), Env),
    "fresh": Loc,
    "plus": Loc,
    "row": Seq[Loc],
    "length": int,
    **dict.fromkeys(("has", *COMPARISONS), bool),
}
_UNKNOWNS = ("var", "store", "result", "kind", "after", "fresh", "row", "element", "field")
_LIST_ARGUMENTS = {"bind_all": (1, 2), "bind_recursive": (1, 2, 3), "allocate_row": (1,)}


def class_word(kind: type) -> str:
    """`RecordValue` as `record-value`."""
    words = {int: "integer", bool: "boolean", str: "string", Loc: "location", Env: "environment"}
    return words.get(kind) or re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", kind.__name__).lower()


def exit_word(kind: type) -> str:
    return "error" if issubclass(kind, ProgramError) else class_word(kind)


def parameter(rule: Rule, position: int) -> tuple[str, Any]:
    name = list(inspect.signature(rule.function).parameters)[position]
    return name, annotations(rule.function).get(name)


def context_type(rule: Rule) -> Any:
    """The type of a rule's context. One with no annotation is known by its judgment or its name."""
    if len(rule.judgment.given) != 1:
        return Seq if rule.judgment.given else Env
    name, hint = parameter(rule, 1)
    in_env = rule.judgment in (value_of, values_of) or name.startswith(("ρ", "env", "rho"))
    return hint or (Env if in_env else Any)


def part(items: Expr, name: str) -> Expr:
    """The `first` or the `rest` of a list."""
    return items.args[1 if name == "first" else 2] if items.op == "new" else Expr("field", items, name)


def split(whole: Expr, count: int) -> list[Expr]:
    """The things that the kernel has packed into one context or one value."""
    if count < 2:
        return [whole] * count
    lists = accumulate(range(count - 1), lambda items, _: part(items, "rest"), initial=whole)
    return [part(items, "first") for items in lists]


def inputs_of(judgment: Judgment, subject: Expr, context: Expr, σ: Expr) -> list[Expr]:
    return [subject, *split(context, len(judgment.given)), σ][: len(judgment.takes)]


def outputs_of(judgment: Judgment, value: Expr, σ: Expr) -> list[Expr]:
    return [*split(value, len(judgment.results)), σ][: len(judgment.gives)]


def equation(event: Assumed) -> tuple[Expr, Expr, bool] | None:
    """The two sides of a test for equality, and whether they are equal on this branch."""
    op, args = event.condition.op, event.condition.args
    if op == "truth" and args[0].op == "call" and args[0].args[0] is SAME:
        return args[0].args[1], args[0].args[2], event.truth
    return (args[0], args[1], event.truth == (op == "==")) if op in ("==", "!=") else None


def kind_test(condition: Expr) -> tuple[Expr, tuple[type, ...], str] | None:
    """What a check or a test of a kind is about, the classes that pass it, and a noun for them."""
    op, args = condition.op, condition.args
    if op == "is":
        return args[0], args[1:], " or ".join(map(class_word, args[1:]))
    return (args[1], args[0].types, args[0].name) if op in ("holds", "check") else None


def _is_small(length: Expr) -> bool:
    return length.op == "const" and length.args[0] is int and 0 <= length.args[1] <= 8


class Facts:
    """`ends` are the expressions that the branch uses after its events. The judgments in `booleans` give those."""

    def __init__(
        self,
        rule: Rule,
        templates: Mapping[type[Term], tuple[Template, ...]],
        events: Iterable[Did | Assumed],
        ends: Iterable[Expr],
        booleans: Collection[Judgment] = (),
    ) -> None:
        self.kinds: dict[Expr, tuple[type, ...]] = {}
        self.equal: dict[Expr, Expr] = {}
        self.filled: dict[Expr, bool] = {}
        self.opened: set[Expr] = set()
        self.uses: Counter[Expr] = Counter(ends)
        self._declared = {Expr("var", f"e.{name}"): hint for name, hint in subject_types(rule.form).items()}
        self._declared[Expr("var", "ρ")] = context_type(rule)
        if len(rule.judgment.given) > 1:
            for at, given in enumerate(split(Expr("var", "ρ"), len(rule.judgment.given)), 1):
                self._declared[given] = parameter(rule, at)[1] or Any
        if rule.form is Cons:
            item, *_ = (*typing.get_args(parameter(rule, 0)[1]), Term)
            self._declared |= {Expr("var", "e.first"): item, Expr("var", "e.rest"): Seq[item]}  # type: ignore[valid-type]
        self.nouns: dict[Expr, str] = {}
        self.possible = True
        self._as_long_as: dict[Expr, Expr] = {}
        events = list(events)
        self.caught = {
            event.expr: event.caught for event in events if isinstance(event, Did) and event.caught
        }
        for ask in (x.expr for x in events if isinstance(x, Did) and x.expr.op == "ask" and not x.caught):
            if ask.args[0] in booleans or len(ask.args[0].results) > 1:
                self._suppose(Expr("result", ask), bool if ask.args[0] in booleans else Seq)
        roots = [event.expr if isinstance(event, Did) else event.condition for event in events]
        self.expressions = list(Expr("tuple", *roots, *self.uses).walk())[1:]
        self.template = templates.get(rule.form, ((),))[0]  # type: ignore[arg-type]
        for item in self.template:
            if isinstance(item, Repeat):
                self._same_length(Expr("var", f"e.{name}") for name in holes(item.items))
        for expr in self.expressions:
            self._learn_from_use(expr)
        assumed = [event for event in events if isinstance(event, Assumed)]
        for event in assumed:
            self._assume(event)
        self.possible &= all(self.settled(event) in (None, event.truth) for event in assumed)
        needed = (
            x
            for item in self.template
            if isinstance(item, Repeat) and item.minimum
            for x in holes(item.items)
        )
        self.possible &= all(self.filled.get(Expr("var", f"e.{name}")) is not False for name in needed)
        for sides in filter(None, map(equation, assumed if rule.judgment.declared else ())):
            if sides[2]:
                self._unify(*sides[:2])

    def _unify(self, left: Expr, right: Expr) -> None:
        """What a premise gives is written as the thing that it must equal."""
        for given, other in ((right, left), (left, right)):
            plain = all(given not in known for known in (self.equal, self.kinds, self.opened))
            pattern = all(x.op in ("new", "const") or self.is_unknown(x) for x in other.walk(_UNKNOWNS))
            if given.op == "result" and plain and pattern and given not in self._written_with(other):
                self.equal[given] = other
                return

    def _written_with(self, expr: Expr) -> set[Expr]:
        found = set(expr.walk(("result",)))
        return found.union(*(self._written_with(self.equal[x]) for x in found if x in self.equal))

    def settled(self, event: Assumed) -> bool | None:
        """The side that a branch must take, if it asks about something whose constant value is known."""
        op, args = event.condition.op, event.condition.args
        if sides := equation(event):
            left, right, equal = self.equal.get(sides[0]), sides[1], sides[2]
            if left is None or not (left == right or (left.op == "const" and left.args[0] is right.args[0])):
                return None
            return event.truth == ((left == right) == equal)
        known = self.equal.get(args[0]) if op == "truth" else None
        return bool(known.args[1]) if known and known.op == "const" and known.args[0] is not float else None

    def _learn_from_use(self, expr: Expr) -> None:
        op, args = expr.op, expr.args
        if op not in ("check", "is", "holds"):
            self.uses.update(arg for arg in args if isinstance(arg, Expr))
        if op in ("lookup", "has") or _SORTS.get(op) is Env:
            self._suppose(args[0], Env)
        if op == "merge":
            self._suppose(args[1], Env)
        if op == "check":
            self._narrow(args[1], args[0].types, args[0].name)
        elif op in ("field", "item"):
            self.opened.add(args[0])
        elif op == "new":
            hints = {"first": Any, "rest": Seq} if args[0] is Cons else field_types(args[0])
            for held, hint in zip(args[1:], hints.values(), strict=True):
                if item_type(hint) or hint is Env or (hint in (int, bool) and issubclass(args[0], Term)):
                    self._suppose(held, hint)
        elif op in _LIST_ARGUMENTS:
            lists = [args[index] for index in _LIST_ARGUMENTS[op]]
            self._same_length(lists)
            for items in lists:
                self._suppose(items, Seq)
        elif op == "row":
            self._same_length([args[1].args[0], expr])
        elif op == "result" and args[0].args[0] is values_of:
            self._suppose(expr, Seq)
            self._same_length([args[0].args[1], expr])

    def _assume(self, event: Assumed) -> None:
        op, args = event.condition.op, event.condition.args
        if sides := equation(event):
            left, right, equal = sides
            if equal and left.op == right.op == "length":
                self._same_length([left.args[0], right.args[0]])
            elif equal and left.op == "length" and self.is_list(left.args[0]) and _is_small(right):
                self._count(left.args[0], right.args[1])
            elif equal and self.is_unknown(left) and all(x.op in ("const", "new") for x in right.walk()):
                self.equal.setdefault(left, right)
        elif op == "is" and args[1:] in ((Empty,), (Cons,)):
            self.filled[args[0]] = event.truth == (args[1] is Cons)
        elif (test := kind_test(event.condition)) and event.truth:
            self._narrow(*test)
        elif op == "truth" and self.is_list(args[0]):
            self.filled[args[0]] = event.truth
        elif op == "truth" and self.is_unknown(args[0]) and classes(self.sort(args[0])) == (bool,):
            self.equal.setdefault(args[0], Expr("const", bool, event.truth))

    def _suppose(self, expr: Expr, hint: Any) -> None:
        """The way in which `expr` is used gives it this type, unless it has been declared with one."""
        if self._declared.get(expr, Any) in (Any, Seq):
            self._declared[expr] = hint

    def _narrow(self, expr: Expr, kinds: tuple[type, ...], noun: str) -> None:
        self.possible &= self.may_be(expr, kinds)
        if all(issubclass(kind, self.kinds.get(expr, object)) for kind in kinds):
            self.kinds[expr], self.nouns[expr] = kinds, noun

    def may_be(self, expr: Expr, kinds: tuple[type, ...]) -> bool:
        """Can `expr` be of one of these classes, given what else is known of it?"""
        known = self.kinds.get(expr, (object,))
        return any(issubclass(a, b) or issubclass(b, a) for a in known for b in kinds)

    def _count(self, items: Expr, length: int) -> None:
        for _ in range(length):
            self.opened.add(items)
            items = Expr("field", items, "rest")
        self.filled[items] = False

    def _same_length(self, lists: Iterable[Expr]) -> None:
        first, *others = map(self.length_class, lists)
        self._as_long_as |= {other: first for other in others if other != first}

    def length_class(self, items: Expr) -> Expr:
        """The same expression for all lists that are known to be of one length."""
        while items in self._as_long_as:
            items = self._as_long_as[items]
        return items

    def is_unknown(self, expr: Expr) -> bool:
        """Is this a metavariable wherever it stands: an input, a premise's answer or a part of a pattern?"""
        if expr.op == "field":
            form = self.form(expr.args[0])
            return self.is_list(expr.args[0]) or (form is not None and expr.args[1] in fields(form))
        return expr.op in _UNKNOWNS or self.is_part(expr)

    def is_part(self, expr: Expr) -> bool:
        """Is it an item of a tuple whose annotation lists them?"""
        hint = self.sort(expr.args[0]) if expr.op == "item" else None
        listed = typing.get_args(hint) if typing.get_origin(hint) is tuple else ()
        return bool(listed) and ... not in listed and expr.args[1] in range(len(listed))

    def sort(self, expr: Expr) -> Any:
        """The type of `expr`, as an annotation or a tuple of classes."""
        return self.kinds.get(expr) or self.declared_sort(expr)

    def declared_sort(self, expr: Expr) -> Any:
        """The type of `expr` before any check."""
        hint = self._own_sort(expr)
        return self._declared.get(expr, Any) if hint is Any else hint

    def _own_sort(self, expr: Expr) -> Any:
        op, args = expr.op, expr.args
        if op in ("new", "const"):
            return args[0]
        if op == "call":
            return annotations(args[0].function).get("return", Any)
        if op == "item":
            return typing.get_args(self.sort(args[0]))[args[1]] if self.is_part(expr) else Any
        if op == "element" or (op == "field" and self.is_list(args[0])):
            item = item_type(self.sort(args[0])) or Any
            return Seq[item] if args[1] == "rest" else item  # type: ignore[valid-type]
        if op == "field" and (form := self.form(args[0])):
            return field_types(form).get(args[1], Any)
        return _SORTS.get(op, Any)

    def is_list(self, expr: Expr) -> bool:
        return all(isinstance(kind, type) and issubclass(kind, Seq) for kind in classes(self.sort(expr)))

    def form(self, expr: Expr) -> type[Node] | None:
        """The class of `expr`, if it has just one and that can be written as a pattern."""
        kind, *others = classes(self.sort(expr))
        if others or not (isinstance(kind, type) and issubclass(kind, Node)) or issubclass(kind, Loc | Seq):
            return None
        return kind

    def shape(self, items: Expr) -> Literal["empty", "cons", "open"]:
        if items.op == "new":
            return "cons" if items.args[0] is Cons else "empty"
        return "cons" if items in self.opened else "open" if self.filled.get(items, True) else "empty"
