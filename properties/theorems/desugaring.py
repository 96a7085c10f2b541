"""Whether an equation only restates a definition: its sides are one term once their sugar is expanded.

A form is sugar if its rule hands the whole question to another term, without a look at ρ, σ or an operand's value.
"""

from functools import lru_cache
from typing import Any

from rhosigma.judgments.judgment import as_generator, is_premise, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import same, seq
from rhosigma.judgments.terms import Term, subterms
from rhosigma.judgments.tracing.paths import Assumed, Expr, Trace
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.search.grammar.edits import rewrite
from rhosigma.properties.theorems.schemas import is_list
from rhosigma.properties.theorems.sides import Sides

_MOST_ROUNDS = 8
_LIST_LENGTHS = (0, 1, 2, 3)


class _Operand(Term):
    """An expression of no form that a rule knows."""

    label: Any


def defining_rules(sides: Sides) -> list[str] | None:
    """The rules whose expansion makes the two sides the same term, or None if no expansion does.

    It runs the rules, so they must be known to be pure.
    """
    schemas = sides.schemas
    used: dict[str, None] = {}
    for length in _LIST_LENGTHS if any(map(is_list, schemas.roles)) else (0,):
        filling = {name: _placeholder(name, role, length) for name, role in schemas.roles.items()}
        left, right = (schemas.instance(schema, filling) for schema in schemas.terms[:2])
        for _ in range(_MOST_ROUNDS):
            if same(left, right):
                break
            # A form that both sides have may be no part of the reason, so it is expanded last.
            forms = [{type(term) for term in subterms(side)} for side in (left, right)]
            for chosen in (forms[0] ^ forms[1], forms[0] | forms[1]):
                before = left, right
                left, right = (_expanded(sides.other, side, chosen, used) for side in before)
                if not (same(left, before[0]) and same(right, before[1])):
                    break
        else:
            return None
    return list(used)


def _placeholder(name: str, role: str, length: int) -> Any:
    if is_list(name):
        return seq(_placeholder(f"{name}{row}", role, 0) for row in range(length))
    return name if role in ("name", "label") else _Operand(name)


def _expanded(language: Language, root: Term, forms: set[type[Term]], used: dict[str, None]) -> Term:
    """`root` with one step of expansion at each of `forms`. The rules that took a step are added to `used`."""

    def expanded(term: Term) -> Term:
        key = value_of, type(term)
        if type(term) in forms and key in language.by_key and (expansion := _expansion(language, term)):
            used[language.by_key[key].name] = None
            return expansion
        return term

    return rewrite(root, expanded)


def _expansion(language: Language, term: Term) -> Term | None:
    """The term that the rule asks about, in tail position or with a `yield` whose answer it gives back."""
    ρ, σ, answer = object(), object(), (object(), object())
    premise: Any = None
    if refusal(rule := language.by_key[value_of, type(term)]) or _tests_an_answer(trace(rule)):
        return None
    try:
        running = as_generator(language.functions[value_of, type(term)](term, ρ, σ))
        premise = next(running)
        running.send(answer)  # type: ignore[arg-type]
    except StopIteration as concluded:
        if premise is None or concluded.value == answer:
            premise = premise or concluded.value
            if is_premise(premise) and premise[0] is value_of and premise[2] is ρ and premise[3] is σ:
                return premise[1] if isinstance(premise[1], Term) else None
    except Exception:  # the rule used ρ, σ or the answer, so it does work of its own
        return None
    return None


@lru_cache(maxsize=256)
def _tests_an_answer(traced: Trace) -> bool:
    tests = [event.condition for path in traced.paths for event in path.events if isinstance(event, Assumed)]
    return traced.catches or any(part.op == "result" for part in Expr("tuple", *tests).walk())
