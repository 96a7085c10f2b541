"""Judgments, and the rules that define them."""

import inspect
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias, get_args, get_origin, overload

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.order import Stage, parse_order
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Label, Name, operands
from rhosigma.judgments.values import Expressed


class Judgment:
    """A relation `(name subject context σ) = (value, σ′)`. The subject's class selects the rule."""

    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name

    def __call__(self, subject: Any, context: Any, σ: Store) -> "Premise":
        return self, subject, context, σ

    def __repr__(self) -> str:
        return self.name


Premise: TypeAlias = tuple[Judgment, Any, Any, Store]
"""A question: the judgment, its subject, its context (usually ρ) and σ."""
Answer: TypeAlias = tuple[Expressed, Store]
Conclusion: TypeAlias = Answer | Premise
"""What a rule returns: an answer, or a premise in tail position."""
Derivation: TypeAlias = Generator[Premise, Answer, Conclusion]
"""The type of a rule that yields premises."""
RuleFunction: TypeAlias = Callable[[Any, Any, Any], Any]
Prepare: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]
Reading: TypeAlias = Callable[[RuleFunction, Prepare], RuleFunction]
"""A way to drive a rule's function differently. It passes any other rule's function through `Prepare`."""


value_of = Judgment("value-of")
"""An expression, in ρ."""
values_of = Judgment("values-of")
"""A list of expressions, in ρ; it gives the list of their values."""
apply = Judgment("apply-procedure")
"""A procedure, on its argument or its list of arguments."""


@dataclass(frozen=True, eq=False)
class Rule(Displayed):
    """One inference rule: `function`, for subjects of class `form` under `judgment`."""

    name: str
    function: RuleFunction
    judgment: Judgment
    form: type[Node]
    runs: str | None = None
    sequential: bool | None = None
    readings: tuple[Reading, ...] = ()
    replaces: "Rule | None" = field(default=None, repr=False)
    over_names: bool = False  # its subject is a list of names or labels, which cannot run

    @property
    def key(self) -> tuple[Judgment, type[Node]]:
        return self.judgment, self.form

    @property
    def operands(self) -> tuple[str, ...]:
        return () if self.over_names else operands(self.form)

    @property
    def order(self) -> tuple[Stage, ...]:
        return parse_order(self.runs, self.operands)

    @property
    def doc(self) -> str:
        return " ".join((self.function.__doc__ or "").split())

    @property
    def file(self) -> str:
        return inspect.unwrap(self.function).__code__.co_filename  # type: ignore[no-any-return]

    @property
    def line(self) -> int:
        return inspect.unwrap(self.function).__code__.co_firstlineno  # type: ignore[no-any-return]

    def __call__(self, subject: Any, context: Any, σ: Store) -> Any:
        return self.function(subject, context, σ)

    def runnable(self, prepare: Prepare = lambda function: function) -> RuleFunction:
        """The function under the rule's readings."""
        function = prepare(self.function)
        for reading in self.readings:
            function = reading(function, prepare)
        return function

    def read_as(self, reading: Reading) -> "Rule":
        return replace(self, readings=(*self.readings, reading))

    def in_place_of(self, old: "Rule") -> "Rule":
        """This rule, with whatever `old` declares about order and this one does not."""
        return replace(
            self,
            runs=old.runs if self.runs is None else self.runs,
            sequential=old.sequential if self.sequential is None else self.sequential,
            replaces=old,
        )


@overload
def rule(function: RuleFunction, /) -> Rule: ...
@overload
def rule(
    *, name: str = "", of: Judgment = value_of, runs: str | None = None, sequential: bool | None = None
) -> Callable[[RuleFunction], Rule]: ...
def rule(
    function: RuleFunction | None = None,
    /,
    *,
    name: str = "",
    of: Judgment = value_of,
    runs: str | None = None,
    sequential: bool | None = None,
) -> Rule | Callable[[RuleFunction], Rule]:
    """Make a rule of a function `(e: Form, ρ, σ)`; the first annotation names the form.

    `runs` declares which operands run and in what order, if not all of them once and left to right.
    `sequential` says that this order is the form's whole point, so no other is ever explored.
    """

    def make(function: RuleFunction) -> Rule:
        form, item = _subject_of(function)
        title = name or function.__name__.strip("_").replace("_", "-")
        made = Rule(title, function, of, form, runs, sequential, over_names=item in (Name, Label))
        parse_order(runs, made.operands)
        return made

    return make(function) if function else make


def _subject_of(function: RuleFunction) -> tuple[type[Node], Any]:
    """The class that the first parameter names, and the type of its items if it is a list."""
    if not inspect.isfunction(function):
        raise DefinitionError(f"@rule needs a plain function, not {function!r}")
    parameters = list(inspect.signature(function).parameters.values())
    if len(parameters) < 3 or any(extra.default is extra.empty for extra in parameters[3:]):
        raise DefinitionError(f"rule {function.__name__} must take three parameters: the term, ρ and σ")
    form = parameters[0].annotation
    if isinstance(form, str):
        try:
            form = eval(form, inspect.unwrap(function).__globals__)
        except NameError:
            raise DefinitionError(f"rule {function.__name__}: the form {form} is not defined") from None
    form, item = get_origin(form) or form, next(iter(get_args(form)), None)
    if not (isinstance(form, type) and issubclass(form, Node)):
        raise DefinitionError(f"rule {function.__name__} must name its form, as in (e: Diff, ρ, σ)")
    return form, item


def names_judgment(rule: Rule, judgment: Judgment) -> bool:
    """Does the rule's function, or one that it calls, mention the judgment?"""
    reached: list[Any] = [rule]
    for item in reached:
        if item is judgment:
            return True
        found = [item.function] if isinstance(item, Rule) else _mentioned(item)
        reached += [
            one for one in found if isinstance(one, FunctionType | Rule | Judgment) and one not in reached
        ]
    return False


def _mentioned(function: Any) -> list[Any]:
    """What a function's names stand for: in its own module, in the modules that it names, and around it."""
    if not isinstance(function, FunctionType):
        return []
    codes = [function.__code__]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    names = {name for code in codes for name in code.co_names}
    found = [function.__globals__.get(name) for name in names]
    found += [vars(one).get(name) for one in found if isinstance(one, ModuleType) for name in names]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is not assigned yet
            found.append(cell.cell_contents)
    return [*found, *(function.__defaults__ or ())]


def as_generator(result: Any) -> Derivation:
    """Drive what a rule's function returned, whether or not it has premises."""
    return (yield from result) if inspect.isgenerator(result) else result  # type: ignore[no-any-return]


def is_premise(conclusion: object) -> bool:
    return type(conclusion) is tuple and len(conclusion) == 4 and type(conclusion[0]) is Judgment
