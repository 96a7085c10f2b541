"""Do two programs agree on all inputs, and in every context?"""

import math
import time
from contextlib import suppress
from dataclasses import replace

from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.properties.equiv.comparison import ADDRESSES, FUNCTIONS, RENAMED
from rhosigma.properties.equiv.exploration import Coverage, Exploration
from rhosigma.properties.equiv.inputs import Inputs, MoreInputs
from rhosigma.properties.equiv.limits import BOUND, DEPTH, FUEL, SECONDS
from rhosigma.properties.equiv.report import HOLE, Equivalence

_SEARCH_SHARE = 0.8
"""The rest of the time is for trying real inputs that the search did not cover."""
_LEAST_SHARE = 0.25
"""Contexts get this much of the time limit, even if the results have taken it all."""
_LEFTOVERS = "the programs may leave different things in a free or predefined variable"


def equiv(
    language: Language,
    left: str | Term,
    right: str | Term,
    *,
    bound: int = BOUND,
    fuel: int = FUEL,
    predefined: bool = False,
    seconds: float = SECONDS,
    calls: int | None = None,
    depth: int = DEPTH,
    contexts: bool = True,
) -> Equivalence:
    """Compare two programs whose free variables are unknown integers.

    A path is cut after `bound` branches on unknowns, or `fuel` rule applications, and the search after `seconds`;
    0 lifts the last two. With `predefined`, names that the language starts bound to integers keep their values.
    Where their results do not settle it, `contexts` are explored, with at most so many `calls` that are `depth` deep.
    """
    a, b = (language.parse(program) if isinstance(program, str) else program for program in (left, right))
    deadline = time.monotonic() + (seconds or math.inf)
    with unchanging():
        inputs = Inputs(language, (a, b), predefined=predefined)
        found, coverage = _by_results(language, (a, b), inputs, bound, fuel, deadline)
        if contexts and language.main is value_of and inputs.bindable and _is_open(found, coverage, inputs):
            from rhosigma.properties.equiv.contexts.game.setting import (
                Question,
            )  # most programs need none of it
            from rhosigma.properties.equiv.contexts.verdict import in_every_context

            texts = _text(language, left), _text(language, right)
            question = Question(language, (a, b), texts, predefined, inputs.by_location, bound, fuel)
            deadline = max(deadline, time.monotonic() + _LEAST_SHARE * seconds)
            found = _combined(found, coverage, in_every_context(question, calls, depth, deadline))
    # To have one type, say, is not to behave alike.
    runs = language.main.gives_store or not found.ok
    return found if runs else replace(found, detail=f"under {language.main}, {found.detail}")


def whole_programs(language: Language, programs: tuple[Term, Term], found: Equivalence) -> tuple[str, ...]:
    """Two closed programs that run to the outcomes of a refutation; none if they cannot be written."""
    from rhosigma.properties.equiv.contexts.reading.vocabulary import Unwritable, vocabulary_of

    texts = found.programs
    if found.context:
        texts = tuple(found.context.replace(HOLE, language.show(program)) for program in programs)
    elif not texts:
        with suppress(Unwritable):
            words = vocabulary_of(language)
            for name, n in reversed(list(found.inputs.items())):
                left, right = (words.let(name, words.number(n), program) for program in programs)
                programs = left, right
            texts = tuple(map(language.show, programs))
    outcomes = [run(language, text, Limits(steps=FUEL)) for text in texts]
    return texts if outcomes == [found.left, found.right] and outcomes[0].differs(outcomes[1]) else ()


def _text(language: Language, program: str | Term) -> str:
    return program if isinstance(program, str) else language.show(program)


def _by_results(
    language: Language, programs: tuple[Term, Term], inputs: Inputs, bound: int, fuel: int, deadline: float
) -> tuple[Equivalence, Coverage]:
    while inputs.bindable or not inputs.free:
        exploration = Exploration(language, programs, inputs, bound, fuel)
        now = time.monotonic()
        try:
            found = exploration.search(now + _SEARCH_SHARE * (deadline - now))
            found = found or _verdict(exploration.coverage, tuple(inputs.names))
            if found.verdict in ("bounded", "unknown"):
                found = exploration.probe(deadline) or found
        except MoreInputs:
            continue
        return found, exploration.coverage
    under = "" if language.main is value_of else f"under {language.main}, "
    reason = f"{under}a variable of {language.name} names neither a number nor a location that holds one"
    return Equivalence(
        "unknown", f"{reason}, so free variables cannot be bound", tuple(inputs.names)
    ), Coverage(0)


def _is_open(found: Equivalence, coverage: Coverage, inputs: Inputs) -> bool:
    """Could a context show more than the results have?"""
    if found.verdict == "refuted":
        return bool(found.difference)
    if coverage.leftovers or coverage.openings:
        return True
    if not coverage.gaps.keys().isdisjoint((FUNCTIONS, RENAMED, ADDRESSES)):
        return True
    return bool(coverage.errors or coverage.any_structure) and inputs.may_be_located


def _combined(results: Equivalence, coverage: Coverage, contexts: Equivalence) -> Equivalence:
    """Results that hold different things stay refuted, also where no context is found that gets at them."""
    if results.verdict == "refuted":
        return replace(contexts, difference=results.difference) if contexts.context else results
    if contexts.verdict != "unknown":
        return contexts
    reasons = [*coverage.gaps, *([_LEFTOVERS] if coverage.leftovers and not coverage.gaps else [])]
    reasons += [] if coverage.gaps else coverage.openings
    return replace(
        contexts, detail="; ".join(dict.fromkeys([*reasons, contexts.detail])), unknowns=results.unknowns
    )


def _verdict(coverage: Coverage, names: tuple[str, ...]) -> Equivalence:
    paths = f"{coverage.agreed:,} path{'' if coverage.agreed == 1 else 's'}"
    stops = [f"a path met {limit}" for limit in coverage.limits]
    stops += ["the time limit stopped the search"] if coverage.out_of_time else []
    if coverage.gaps or not coverage.agreed or coverage.bound < 0:
        stops += (
            [f"no path ended within the bound of {coverage.bound} branches"]
            if not coverage.gaps and coverage.cut
            else []
        )
        agreed = [f"no difference showed on {paths}"] if coverage.agreed else []
        return Equivalence("unknown", "; ".join([*coverage.gaps, *stops, *agreed]), names, coverage.agreed)
    failing = "" if coverage.any_value else f", and both always fail ({', '.join(sorted(coverage.errors))})"
    if coverage.cut or stops:
        within = f"every path that ends within {coverage.bound} branches on unknowns ({paths}){failing}"
        stops += ["longer paths were cut"] if coverage.cut else []
        detail = "; ".join([f"the programs agree on {within}", *stops])
        return Equivalence("bounded", detail, names, coverage.agreed, coverage.bound)
    scope = f"for all integers {', '.join(names)} ({paths})" if names else "and have no free variable"
    return Equivalence("proved", f"the programs agree {scope}{failing}", names, coverage.agreed)
