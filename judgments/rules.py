"""Inference rules."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import UnionType
from typing import Any, get_args, get_origin, overload

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import Judgment, Prepare, Reading, RuleFunction, Shaped, value_of
from rhosigma.judgments.mentions import Mentions, mentions
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.order import Stage, parse_order
from rhosigma.judgments.shapes import shaped
from rhosigma.judgments.terms import Label, Name, operands


@dataclass(frozen=True, eq=False)
class Rule(Displayed):
    """One inference rule: `function`, for subjects of class `form` under `judgment`."""

    name: str
    function: Callable[..., Any]
    judgment: Judgment
    form: type[Node]
    runs: str | None = None
    sequential: bool | None = None
    readings: tuple[Reading, ...] = ()
    replaces: "Rule | None" = field(default=None, repr=False)
    over_names: bool = False  # its subject is a list of names or labels, which cannot run
    rollback: tuple[str, ...] = ()  # the operands whose effects it may undo
    supplied: bool = False  # by the kernel

    @property
    def key(self) -> tuple[Judgment, type[Node]]:
        return self.judgment, self.form

    @cached_property
    def operands(self) -> tuple[str, ...]:
        return () if self.over_names else operands(self.form)

    @cached_property
    def order(self) -> tuple[Stage, ...]:
        return parse_order(self.runs, self.operands)

    @property
    def claims_order(self) -> bool:
        """A small step runs only a part of one operand; and where no store is given back, order changes none."""
        runs_operands = self.judgment.final is None and not self.supplied
        return runs_operands and (self.judgment.gives_store or self.runs is not None)

    @cached_property
    def mentions(self) -> Mentions:
        return mentions(self.function)

    @property
    def doc(self) -> str:
        return " ".join((self.function.__doc__ or "").split())

    @property
    def file(self) -> str:
        return inspect.unwrap(self.function).__code__.co_filename  # type: ignore[no-any-return]

    @property
    def line(self) -> int:
        return inspect.unwrap(self.function).__code__.co_firstlineno  # type: ignore[no-any-return]

    def __call__(self, *inputs: Any) -> Any:
        return self.function(*inputs)

    def runnable(self, prepare: Prepare = lambda function: function) -> RuleFunction:
        """The function as the kernel calls it, under the rule's readings."""
        function = prepare(self.function)
        if any(type(one) is Shaped for one in (self.judgment, *self.mentions.judgments)):
            function = shaped(self.judgment, function, prepare)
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


Function = Callable[..., Any]


@overload
def rule(function: Function, /) -> Rule: ...
@overload
def rule(
    *,
    name: str = "",
    of: Judgment = value_of,
    runs: str | None = None,
    sequential: bool | None = None,
    rollback: str | bool = False,
) -> Callable[[Function], Rule]: ...
def rule(
    function: Function | None = None,
    /,
    *,
    name: str = "",
    of: Judgment = value_of,
    runs: str | None = None,
    sequential: bool | None = None,
    rollback: str | bool = False,
) -> Rule | Callable[[Function], Rule]:
    """Make a rule of a function of its judgment's inputs, such as `(e: Form, ρ, σ)`. The first names the form.

    `runs` declares which operands run and in what order, if not all of them once and left to right.
    `sequential` says that this order is the form's whole point, so no other is ever explored.
    `rollback` names the operands whose effects it may undo, by going on with the store that it gave them; True is all.
    """
    if not isinstance(of, Judgment):
        raise DefinitionError(f"of= takes a Judgment, not {of!r}")

    def make(function: Function) -> Rule:
        form, item = _subject_of(function, of)
        title = name or function.__name__.strip("_").replace("_", "-")
        made = Rule(title, function, of, form, runs, sequential, over_names=item in (Name, Label))
        parse_order(runs, made.operands)
        undone = rollback.replace(",", " ").split() if isinstance(rollback, str) else made.operands * rollback
        if odd := [one for one in undone if one not in made.operands]:
            raise DefinitionError(
                f"rule {title}: rollback={odd[0]!r} is not one of: {', '.join(made.operands)}"
            )
        return replace(made, rollback=tuple(undone))

    return make(function) if function else make


def _subject_of(function: Function, judgment: Judgment) -> tuple[type[Node], Any]:
    """The class that the first parameter names, and the type of its items if it is a list."""
    if not inspect.isfunction(function):
        raise DefinitionError(f"@rule needs a plain function, not {function!r}")
    parameters, count = list(inspect.signature(function).parameters.values()), len(judgment.takes)
    if len(parameters) < count or any(extra.default is extra.empty for extra in parameters[count:]):
        wanted = (
            f"the inputs of {judgment}: {', '.join(judgment.takes)}"
            if judgment.declared
            else "three parameters: the term, ρ and σ; or name another judgment with @rule(of=...)"
        )
        raise DefinitionError(f"rule {function.__name__} must take {wanted}")
    form = parameters[0].annotation
    if isinstance(form, str):
        try:
            form = eval(form, inspect.unwrap(function).__globals__)
        except NameError:
            raise DefinitionError(f"rule {function.__name__}: the form {form} is not defined") from None
    if isinstance(form, UnionType):
        raise DefinitionError(
            f"rule {function.__name__} names several forms, but a rule is for one: write one for each"
        )
    form, item = get_origin(form) or form, next(iter(get_args(form)), None)
    if not (isinstance(form, type) and issubclass(form, Node)):
        inputs = ", ".join((f"{judgment.takes[0]}: Diff", *judgment.takes[1:]))
        raise DefinitionError(f"rule {function.__name__} must name its form, as in ({inputs})")
    if vars(form).get("__hash__", True) is None:  # @dataclass takes it away, and searches keep terms in sets
        form.__hash__ = Node.__hash__  # type: ignore[method-assign]
    return form, item
