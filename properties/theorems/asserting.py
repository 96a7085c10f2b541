"""Theorems as tests."""

from judgments.language import Language
from properties.theorems.theorem import Theorem
from properties.verdicts import Result


def assert_theorem(language: Language, theorem: Theorem | str) -> Result:
    """Check a theorem, or the one of the language's that has this name, and raise `AssertionError` unless it is ok."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    from properties.theorems.catalogue import theorem_named  # Z3 and Hypothesis load only now

    result = (theorem_named(language, theorem) if isinstance(theorem, str) else theorem).check(language)
    if not result.ok:
        raise AssertionError(_failure(result))
    return result


def _failure(result: Result) -> str:
    wanted = ", but it should be refuted" if result.known_false else ""
    rows = [
        ("claim", result.statement),
        *(("given", one) for one in result.hypotheses),
        ("why", result.detail),
    ]
    if witness := result.witness:
        rows += [
            ("program", witness.program),
            ("expected", str(witness.expected)),
            ("actual", str(witness.actual)),
        ]
    lines = [f"  {label:<9}{text}" for label, text in [*rows, ("rule", result.place)] if text]
    return "\n".join([f"{result.property} is {result.verdict} in {result.language}{wanted}", *lines])
