"""A language's rules on unknown numbers: each follows its trace."""

from collections.abc import Callable
from typing import Any

from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.language import Language
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.rules import Rule, RuleFunction
from rhosigma.judgments.tracing.operations import SAME
from rhosigma.judgments.tracing.paths import Impure
from rhosigma.judgments.tracing.replay import OPERATIONS, Uncovered, inputs_of, walked
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.equiv.paths import NeedsValues
from rhosigma.properties.equiv.symbols import sample_of


def _check(kind: Kind[Any], value: Any) -> Any:
    kind(sample_of(value))
    return value


def _call(primitive: Primitive, *arguments: Any) -> Any:
    if primitive is not SAME:
        raise NeedsValues(f"{primitive.name} cannot be followed for unknown numbers")
    return primitive.function(*arguments)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **OPERATIONS,
    "is": lambda value, *kinds: isinstance(sample_of(value), kinds),
    "holds": lambda kind, value: kind.holds(sample_of(value)),
    "check": _check,
    "call": _call,
}


def traced_functions(language: Language) -> tuple[dict[Any, RuleFunction], dict[Any, str]]:
    """A function for each rule, which stops the run if the rule cannot be read; and why some may keep state."""
    stateful = {
        rule.key: f"rule {rule.name} may not be a pure function: {refusal(rule)}"
        for rule in language.rules
        if isinstance(refusal(rule), Impure)
    }
    return {rule.key: _following(rule) for rule in language.rules}, stateful


def _following(rule: Rule) -> Callable[..., Any]:
    traced = None if refusal(rule) else trace(rule)

    def application(*question: Any) -> Any:
        if traced is None:
            raise NeedsValues(f"rule {rule.name} cannot be run on unknown numbers: {refusal(rule)}")
        try:
            return (yield from walked(traced, inputs_of(traced, *question), _OPERATIONS))
        except Uncovered:
            raise NeedsValues(f"rule {rule.name} has a loop that is not followed this far") from None

    return application
