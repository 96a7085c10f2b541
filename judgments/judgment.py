"""Judgments: the questions that rules answer.

Whatever its shape, inside the kernel a judgment takes a subject, a context and a store, and gives a value and a store.
"""

import inspect
import re
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.errors import DefinitionError, Malformed
from rhosigma.judgments.nodes import seq
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import DONE, Expressed

Names: TypeAlias = str | Sequence[str]
Final: TypeAlias = type | tuple[type, ...] | Callable[[Any], bool]
_STORE = re.compile(r"(σ|store)[\d₀-₉′″']*")


class Judgment:
    """A relation between inputs and outputs. The class of the first input, its subject, selects the rule.

    `takes` and `gives` name them, as in `"e, Γ"` and `"τ"`; a last one named σ is the store. `notation` is how it is
    written, in those names. `initial` has the inputs with which a program starts, where those are not empty tables.
    A judgment is small-step if it says which terms are `final`, by their classes or by a predicate.
    """

    name: str

    def __new__(
        cls, name: str = "", takes: Names | None = None, gives: Names | None = None, **_: Any
    ) -> "Judgment":
        usual = (takes is None and gives is None) or (_count(takes), _count(gives)) == ((2, True), (1, True))
        return super().__new__(cls if usual else Shaped)

    def __init__(
        self,
        name: str,
        takes: Names | None = None,
        gives: Names | None = None,
        *,
        notation: str = "",
        initial: Mapping[str, Any] | None = None,
        final: Final | None = None,
    ) -> None:
        if takes is None and gives is not None:
            raise DefinitionError(f'judgment {name} says what it gives, so it needs takes= too, as in "e, Γ"')
        self.name, self.notation, self.initial, self.final = name, notation, dict(initial or {}), final
        self.declared = takes is not None
        self.takes = _names("e, ρ, σ" if takes is None else takes)
        self.gives = _names("v, σ′" if takes is None else gives)
        self.takes_store, self.gives_store = _count(self.takes)[1], _count(self.gives)[1]
        self.given = self.takes[1 : len(self.takes) - self.takes_store]
        """The inputs that make up the context."""
        self.results = self.gives[: len(self.gives) - self.gives_store]
        """The outputs that make up the value."""
        if fault := self._fault():
            raise DefinitionError(f"judgment {name}: {fault}")

    def _fault(self) -> str:
        names = (*self.takes, *self.gives)
        if len(self.takes) == self.takes_store:
            return "its first input must be its subject, such as a term"
        if any(map(_STORE.fullmatch, (self.takes[0], *self.given, *self.results))):
            return "the store must be the last input, or the last output"
        if self.gives_store and not self.takes_store:
            return "it gives a store, so its last input must be σ"
        if twice := [name for name in names if names.count(name) > 1]:
            return f"{twice[0]} names two things; call the second {twice[0]}′"
        if odd := [name for name in self.initial if name not in self.given]:
            return f"initial= names {odd[0]}, which is none of its inputs beside the subject and σ"
        if self.notation and (missing := [name for name in names if name not in self.written()]):
            return f"its notation {self.notation!r} has no place for {missing[0]}"
        steps = 0 < len(self.results) <= len(self.given) + 1 and self.gives_store == self.takes_store
        if self.final is not None and not steps:
            return (
                'a small step must give the next term, and then the last of its inputs anew, as in "c′, σ′"'
            )
        return ""

    def written(self) -> list[str]:
        """The notation, split so that the names of the inputs and outputs stand at the odd places."""
        names = "|".join(map(re.escape, sorted((*self.takes, *self.gives), key=len, reverse=True)))
        return re.split(rf"(?<![A-Za-z0-9])({names})(?![A-Za-z0-9′″'])", self.notation)

    if TYPE_CHECKING:

        @overload
        def __call__(self, subject: Any, context: Any, σ: Store) -> "Premise": ...
        @overload
        def __call__(self, subject: Any, other: Any = ..., /) -> Any: ...
        @overload
        def __call__(self, subject: Any, a: Any, b: Any, c: Any, /, *more: Any) -> Any: ...
        def __call__(self, *inputs: Any, **named: Any) -> Any: ...

    else:

        def __call__(self, subject, context, σ):
            return self, subject, context, σ

    def first_context(self, ρ: Env) -> Any:
        """The context in which a program starts, in a language whose first environment is ρ."""
        start = [self.initial.get(x, ρ if x in ("ρ", "env") else EMPTY_ENV) for x in self.given]
        return packed(start, EMPTY_ENV)

    def inputs(self, subject: Any, context: Any, σ: Store) -> dict[str, Any]:
        return dict(zip(self.takes, (subject, *unpacked(context, len(self.given)), σ), strict=False))

    def outputs(self, value: Any, σ: Store) -> dict[str, Any]:
        return dict(zip(self.gives, (*unpacked(value, len(self.results)), σ), strict=False))

    def __repr__(self) -> str:
        return self.name


class Shaped(Judgment):
    """A judgment of any other shape than `value_of`. `shapes` makes a premise of what a call gives."""

    def __call__(self, *inputs: Any) -> Any:
        if len(inputs) != len(self.takes):
            raise Malformed(f"{self.name} takes {', '.join(self.takes)}, but is given {len(inputs)} things")
        return self, inputs


def _names(names: Names | None) -> tuple[str, ...]:
    return tuple(names.replace(",", " ").split() if isinstance(names, str) else names or ())


def _count(names: Names | None) -> tuple[int, bool]:
    """How many there are beside a last store, and whether there is that."""
    listed = _names(names)
    has_store = bool(listed and _STORE.fullmatch(listed[-1]))
    return len(listed) - has_store, has_store


def packed(items: Sequence[Any], nothing: Any = DONE) -> Any:
    """Any number of things as one."""
    return nothing if not items else items[0] if len(items) == 1 else seq(items)


def unpacked(whole: Any, count: int) -> tuple[Any, ...]:
    if count < 2:
        return (whole,) * count
    return (whole.first, *((whole.rest.first,) if count == 2 else unpacked(whole.rest, count - 1)))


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


def as_generator(result: Any) -> Derivation:
    """Drive what a rule's function returned, whether or not it has premises."""
    return (yield from result) if inspect.isgenerator(result) else result  # type: ignore[no-any-return]


def is_premise(conclusion: object) -> bool:
    return type(conclusion) is tuple and len(conclusion) == 4 and type(conclusion[0]) in (Judgment, Shaped)
