"""Assignment to a variable, and writes to a reference, a box, half of a pair and an element of an array."""

from rhosigma.properties.theorems.equation import Equation, defined, distinct


def _assignment(let: str, assign: str, then: str, closure: str, call: str) -> tuple[Equation, ...]:
    """The laws in one syntax. Each argument is a form, with %s for its parts."""
    assigned = assign % ("X", "V2")
    return (
        Equation(
            "assignment-changes-only-the-store",
            "After an assignment ρ is as it was, and σ is as if the variable had held the new value all along.",
            let % ("X", "V1", then % (assigned, "E")),
            let % ("X", "V2", "E"),
        ),
        Equation(
            "assignment-is-seen-by-closures",
            "A function that was made before an assignment, and so keeps the earlier ρ, sees the new value.",
            let % ("X", "V1", let % ("f", closure % "E", then % (assigned, call))),
            let % ("X", "V2", let % ("f", closure % "E", call)),
        ),
    )


def _arrays(read: str, write: str, then: str) -> tuple[Equation, ...]:
    written, in_range = write % ("A", "I", "V"), defined(read % ("A", "I"))
    return (
        Equation(
            "array-read-after-write",
            "An element holds what was last written to it.",
            then % (write % ("A", "I", "E"), read % ("A", "I")),
            "E",
            given=[in_range],
            same_store=False,
        ),
        Equation(
            "array-write-keeps-other-cells",
            "Writing an element leaves the array's other elements alone.",
            then % (written, read % ("A", "J")),
            read % ("A", "J"),
            given=[in_range, distinct("I", "J")],
            same_store=False,
        ),
        Equation(
            "array-write-keeps-other-arrays",
            "Writing an element leaves every other array alone.",
            then % (written, read % ("B", "J")),
            read % ("B", "J"),
            given=[in_range, distinct("A", "B")],
            same_store=False,
        ),
    )


_BEGIN, _SEQ = "begin %s; %s end", "{seq %s %s}"
EOPL_ASSIGNMENT = _assignment("let %s = %s in %s", "set %s = %s", _BEGIN, "proc (unused) %s", "(f 0)")
AAQZ6_ASSIGNMENT = _assignment("{bind [%s = %s] %s}", "{%s := %s}", _SEQ, "{() => %s}", "{f}")
EOPL_ARRAYS = _arrays("arrayref(%s, %s)", "arrayset(%s, %s, %s)", _BEGIN)
AAQZ6_ARRAYS = _arrays("{aref %s %s}", "{aset! %s %s %s}", _SEQ)


def _cell(name: str, what: str, read: str, written: str, as_if: str) -> tuple[Equation, ...]:
    return (
        Equation(
            f"{name}-holds-its-value",
            f"A new {what} holds the value it was made with.",
            read,
            "V",
            same_store=False,
        ),
        Equation(
            f"{name}-can-be-written",
            f"After a write, all is as if the {what} had been made with the new value.",
            written,
            as_if,
        ),
    )


REFERENCES = _cell(
    "reference",
    "reference",
    "deref(newref(V))",
    "let X = newref(V1) in begin setref(X, V2); E end",
    "let X = newref(V2) in E",
)
BOXES = _cell(
    "box",
    "box",
    "{openbox {newbox V}}",
    "{with {X {newbox V1}} {seqn {setbox X V2} E}}",
    "{with {X {newbox V2}} E}",
)
HALVES = (
    *_cell(
        "left-half",
        "pair's left half",
        "left(newpair(V, W))",
        "let X = newpair(V1, W) in begin setleft X = V2; E end",
        "let X = newpair(V2, W) in E",
    ),
    *_cell(
        "right-half",
        "pair's right half",
        "right(newpair(W, V))",
        "let X = newpair(W, V1) in begin setright X = V2; E end",
        "let X = newpair(W, V2) in E",
    ),
)
