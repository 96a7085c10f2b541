"""Loops and sequences, in the languages of commands."""

from rhosigma.properties.theorems.equation import Equation

_UNROLLS = "while-unrolls", "A loop is a test, and then either nothing, or its body and the loop again."
IMP = (
    Equation(*_UNROLLS, "while B do C", "if B then (C; while B do C) else skip"),
    Equation(
        "sequence-is-associative", "Commands can be grouped in any way.", "(C1; C2); C3", "C1; (C2; C3)"
    ),
    Equation(
        "assignments-commute",
        "Two assignments can be made in either order.",
        "X := A1; Y := A2",
        "Y := A2; X := A1",
        known_false=True,
    ),
)
STATEMENTS = (
    Equation(*_UNROLLS, "while E S", "if E {S; while E S} {}"),
    Equation(
        "do-is-while",
        "A do loop is a while loop with its test written last.",
        "do S while E",
        "while E S",
        known_false=True,
    ),
)
