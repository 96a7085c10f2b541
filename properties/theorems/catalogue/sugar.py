"""Forms that are short for others, and the laws of `extend`."""

from rhosigma.properties.theorems.equation import Equation, defined, distinct


def let_is_a_call(let: str, call: str, *, inherited: bool = True) -> Equation:
    statement = "Binding a name is the same as calling a function of it."
    return Equation("let-is-a-call", statement, let, call, inherited=inherited)


EREF_LET = let_is_a_call("let X = E1 in E2", "(proc (X) E2 E1)")
BCFAE_LET = let_is_a_call("{with {X E1} E2}", "{{fun {X} E2} E1}")
CURLY_LET = let_is_a_call("{let {[X E1]} E2}", "{{lambda {X} E2} E1}")
# Where variables can be assigned, how to pass a parameter is an extension's own choice.
IREF_LET = let_is_a_call(EREF_LET.left, EREF_LET.right, inherited=False)
AAQZ6_LET = let_is_a_call("{bind [Xs = Es] E}", "{{(Xs) => E} Es}", inherited=False)

RECORDS = (
    let_is_a_call("(let ((Xs Es)) E)", "((lam (Xs) E) Es)"),
    Equation(
        "and-is-an-if",
        "and is an if that runs its right operand only when the left is true, and wants a boolean of it.",
        "(and E1 E2)",
        "(if E1 (if E2 true false) false)",
    ),
    Equation(
        "or-is-an-if",
        "or is an if that runs its right operand only when the left is false, and wants a boolean of it.",
        "(or E1 E2)",
        "(if E1 true (if E2 true false))",
    ),
    Equation(
        "and-is-a-single-if",
        "and needs no second if to check that its right operand is a boolean.",
        "(and E1 E2)",
        "(if E1 E2 false)",
        known_false=True,
    ),
    Equation(
        "with-is-a-let",
        "with on a literal record is a let that binds its fields.",
        "(with (record (Xs Es)) E)",
        "(let ((Xs Es)) E)",
    ),
    Equation(
        "lookup-after-extend",
        "An extended record has the field, with the new value, whether or not the old record had it.",
        "(lookup (extend R F E) F)",
        "E",
        given=[defined("(with R 0)")],
    ),
    Equation(
        "extend-keeps-other-fields",
        "An extended record has every other field just if the old one has, with the same value.",
        "(lookup (extend R F V) G)",
        "(lookup R G)",
        given=[distinct("F", "G")],
    ),
    Equation(
        "extend-keeps-old-record",
        "After extend, the old record is as it was.",
        "(let ((new (extend R F V))) (lookup R G))",
        "(lookup R G)",
    ),
    Equation(
        "last-extend-wins",
        "Of two extensions with one field, only the later can be seen.",
        "(lookup (extend (extend R F V1) F V2) G)",
        "(lookup (extend R F V2) G)",
    ),
    Equation(
        "extends-commute",
        "Extensions with different fields can be made in either order.",
        "(lookup (extend (extend R F1 V1) F2 V2) G)",
        "(lookup (extend (extend R F2 V2) F1 V1) G)",
        given=[distinct("F1", "F2")],
    ),
)
