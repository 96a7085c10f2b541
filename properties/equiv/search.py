"""Do two programs agree on all inputs?"""

import math
import time
from dataclasses import replace

from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.numerals import show_number
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.properties.equiv.calls import calls
from rhosigma.properties.equiv.comparison import FUNCTIONS
from rhosigma.properties.equiv.exploration import Coverage, Exploration, when
from rhosigma.properties.equiv.inputs import Inputs, MoreInputs
from rhosigma.properties.equiv.limits import BOUND, FUEL, SECONDS
from rhosigma.properties.equiv.report import Equivalence
from rhosigma.properties.equiv.runs import Runner

_SEARCH_SHARE = 0.8
"""The rest of the time is for trying real inputs that the search did not cover."""
_NESTED_CALLS = 3


def equiv(
    language: Language,
    left: str | Term,
    right: str | Term,
    *,
    bound: int = BOUND,
    fuel: int = FUEL,
    predefined: bool = False,
    seconds: float = SECONDS,
) -> Equivalence:
    """Compare two programs whose free variables are unknown integers.

    A path is cut after `bound` branches on unknowns, or `fuel` rule applications, and the search after `seconds`;
    0 lifts the last two. With `predefined`, names that the language starts bound to integers keep their values.
    """
    a, b = (language.parse(program) if isinstance(program, str) else program for program in (left, right))
    question = _Question(language, bound, fuel, predefined, time.monotonic() + (seconds or math.inf))
    with unchanging():
        found = question.answer((a, b), _NESTED_CALLS)
    # To have one type, say, is not to behave alike.
    runs = language.main.gives_store or not found.ok
    return found if runs else replace(found, detail=f"under {language.main}, {found.detail}")


class _Question:
    def __init__(self, language: Language, bound: int, fuel: int, predefined: bool, deadline: float) -> None:
        self._language = language
        self._bound = bound
        self._fuel = fuel
        self._predefined = predefined
        self._deadline = deadline

    def answer(self, programs: tuple[Term, Term], nested_calls: int) -> Equivalence:
        inputs = Inputs(self._language, programs, predefined=self._predefined)
        while inputs.bindable or not inputs.free:
            exploration = Exploration(self._language, programs, inputs, self._bound, self._fuel)
            now = time.monotonic()
            try:
                if refutation := exploration.search(now + _SEARCH_SHARE * (self._deadline - now)):
                    return refutation
                found = _verdict(exploration.coverage, tuple(inputs.names))
                if found.verdict != "proved" and (refutation := exploration.probe(self._deadline)):
                    return refutation
            except MoreInputs:
                continue
            if nested_calls and FUNCTIONS in exploration.coverage.gaps:
                return self._by_calling(programs, inputs, nested_calls - 1) or found
            return found
        under = "" if self._language.main is value_of else f"under {self._language.main}, "
        reason = (
            f"{under}a variable of {self._language.name} names neither a number nor a location that holds one"
        )
        return Equivalence("unknown", f"{reason}, so free variables cannot be bound", tuple(inputs.names))

    def _by_calling(
        self, programs: tuple[Term, Term], inputs: Inputs, nested_calls: int
    ) -> Equivalence | None:
        """A refutation by a call of both results on the same integers."""
        for called, names in calls(self._language, programs, inputs.mentioned):
            found = self.answer(called, nested_calls)
            if found.verdict != "refuted":
                continue
            values = {name: n for name, n in found.inputs.items() if name not in names}
            arguments = ", ".join(show_number(found.inputs[name]) for name in names) or "no arguments"
            rest = found.difference or f"the result: {found.left} against {found.right}"
            left, right = Runner(self._language, programs, inputs).replay(values, self._fuel)
            return replace(
                found,
                detail=f"the programs differ {when(values)}".strip(),
                unknowns=tuple(values),
                inputs=values,
                left=left,
                right=right,
                programs=(),
                difference=f"called on {arguments}, {rest}",
            )
        return None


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
