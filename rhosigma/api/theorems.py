"""Theorems, from Python and from pytest."""

from typing import TYPE_CHECKING

from rhosigma.display.terminal.outcomes import show_outcome
from rhosigma.input import loading
from rhosigma.input.loading import LanguageSpec
from rhosigma.properties.hush import hushed

if TYPE_CHECKING:
    from rhosigma.properties.theorems.theorem import Theorem
    from rhosigma.properties.verdicts import Result


@hushed
def assert_theorem(
    language: LanguageSpec, theorem: "Theorem | str", *, variant: str | None = None
) -> "Result":
    """Check a theorem, or the language's theorem of this name. Raises `AssertionError` unless its result is ok."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    from rhosigma.properties.theorems.catalogue import theorem_named  # Z3 loads only now

    chosen = loading.language(language, variant)
    result = (theorem_named(chosen, theorem) if isinstance(theorem, str) else theorem).check(chosen)
    if not result.ok:
        raise AssertionError(_failure(result))
    return result


def old_record_unused(program: str, language: LanguageSpec = "curly-mut") -> bool:
    """Does the program's run never read or update a record once `set` has been used on it?"""
    from rhosigma.properties.theorems import old_record

    return old_record.old_record_unused(loading.language(language), program)


def _failure(result: "Result") -> str:
    wanted = ", but it should be refuted" if result.known_false else ""
    rows = [
        ("claim", result.statement),
        *(("given", one) for one in result.hypotheses),
        ("why", result.detail),
    ]
    if witness := result.witness:
        outcomes = [("expected", str(witness.expected)), ("actual", str(witness.actual))]
        seen = [("saw", f"{label}: {show_outcome(outcome)}") for label, outcome in witness.seen]
        rows += [("program", witness.program), *(seen or outcomes)]
    lines = [f"  {label:<9}{text}" for label, text in [*rows, ("rule", result.place)] if text]
    return "\n".join([f"{result.property} is {result.verdict} in {result.language}{wanted}", *lines])
