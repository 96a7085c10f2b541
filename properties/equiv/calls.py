"""Telling two functions apart by calling them."""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from rhosigma.judgments.judgment import apply, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq, field_types, seq
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.equiv.inputs import variable_rules

_MOST_ARGUMENTS = 3


def calls(
    language: Language, programs: tuple[Term, Term], taken: set[str]
) -> Iterator[tuple[Any, list[str]]]:
    """Both programs as the operator of a call, with the names of its operands, which are new free variables."""
    fresh = (name for n in count(1) if (name := f"argument{n}") not in taken)
    names = list(islice(fresh, _MOST_ARGUMENTS))
    for variable in [rule.form for rule in variable_rules(language) if rule.judgment is language.main][:1]:
        for form, listed in _call_forms(language):
            for arity in range(_MOST_ARGUMENTS + 1) if listed else [1]:
                operands = [variable(name) for name in names[:arity]]  # type: ignore[call-arg]
                yield (
                    tuple(form(f, seq(operands) if listed else operands[0]) for f in programs),
                    names[:arity],
                )


def _call_forms(language: Language) -> Iterator[tuple[Any, bool]]:
    """Each form of an operator and its operands whose rule applies a procedure, and whether it takes a list."""
    for rule in language.rules:
        shape = list(field_types(rule.form).values()) if rule.judgment is value_of else []
        if shape in ([Term, Term], [Term, Seq[Term]]):
            try:
                asks = [step.expr for path in trace(rule).paths for step in path.did("ask")]
            except Untraceable:
                continue
            if any(ask.args[0] is apply for ask in asks):
                yield rule.form, shape[1] is not Term
