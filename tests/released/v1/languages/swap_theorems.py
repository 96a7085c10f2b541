# swap.py
from rhosigma import Equation, Name, Term, defined, language, rule


class Swap(Term):
    left: Name
    right: Name


@rule
def swap(e: Swap, ρ, σ):
    """The two variables exchange their values."""
    a, b = ρ.lookup(e.left), ρ.lookup(e.right)
    v, w = σ.read(a), σ.read(b)
    return 0, σ.write(a, w).write(b, v)


swapping = language("aaqz6").extend(
    "swapping",
    syntax={Swap: "{swap! <left> <right>}"},
    rules=[swap],
    theorems=[
        Equation(
            "swap-undoes-itself",
            "Swapping twice changes nothing.",
            "{seq {swap! X Y} {swap! X Y} E}",
            "E",
            given=[defined("X"), defined("Y")],
        ),
        Equation("swap-does-nothing", "One swap changes nothing.", "{swap! X Y}", "0", known_false=True),
    ],
)
