"""Assignment to a variable, and writes to a reference, a box, half of a pair and an element of an array."""

from rhosigma.properties.theorems.conjunction import Law, all_of
from rhosigma.properties.theorems.equation import Equation, defined, distinct
from rhosigma.properties.theorems.theorem import Theorem


def _assignment(let: str, assign: str, then: str, closure: str, call: str) -> tuple[Theorem, ...]:
    """The laws in one syntax. Each argument is a form, with %s for its parts."""
    assigned = assign % ("X", "V2")
    return (
        all_of(
            "assignment-changes-only-the-store",
            "An assignment to a variable, new or old, leaves ρ as it was, and σ with the variable's new value.",
            Law(let % ("X", "V1", then % (assigned, "E")), let % ("X", "V2", "E")),
            Law(
                let % ("X", "V1", let % ("Y", "W", then % (assigned, "E"))),
                let % ("X", "V2", let % ("Y", "W", "E")),
                [distinct("X", "Y")],
            ),
            # E makes X any age. It gets an integer, since reading some values forces them in a lazy language.
            Law(
                let % ("X", "V", then % ("E", then % (assign % ("X", "N"), "X"))),
                let % ("X", "V", then % ("E", "N")),
                same_store=False,
            ),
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


_LET, _BEGIN, _SEQ = "let %s = %s in %s", "begin %s; %s end", "{seq %s %s}"
EOPL_ASSIGNMENT = _assignment(_LET, "set %s = %s", _BEGIN, "proc (unused) %s", "(f 0)")
LETMUTABLE = (
    _assignment("letmutable %s = %s in %s", "set %s = %s", _BEGIN, "proc (unused) %s", "(f 0)")[0],
    Equation(
        "let-is-letmutable",
        "It makes no difference whether a name is bound by let or by letmutable.",
        "let X = V in set X = W",
        "letmutable X = V in set X = W",
        same_store=False,
        known_false=True,
    ),
)
AAQZ6_ASSIGNMENT = _assignment("{bind [%s = %s] %s}", "{%s := %s}", _SEQ, "{() => %s}", "{f}")
EOPL_ARRAYS = _arrays("arrayref(%s, %s)", "arrayset(%s, %s, %s)", _BEGIN)
AAQZ6_ARRAYS = _arrays("{aref %s %s}", "{aset! %s %s %s}", _SEQ)


def cell_laws(
    name: str, what: str, let: str, then: str, new: str, read: str, write: str
) -> tuple[Theorem, ...]:
    """The laws of one kind of cell. Those of a cell of any age are a lens's, so they hold however it is laid out."""
    exists = [defined(read % "R")]
    return (
        all_of(
            f"{name}-holds-its-value",
            f"A new {what} holds the value it was made with, and making it changes no older one.",
            Law(read % (new % "V"), "V", same_store=False),
            Law(then % (new % "V", read % "R"), read % "R", exists, same_store=False),
        ),
        all_of(
            f"{name}-can-be-written",
            f"Any {what} holds what was last written to it, and writing its old value back restores σ.",
            Law(let % ("X", new % "V1", then % (write % ("X", "V2"), "E")), let % ("X", new % "V2", "E")),
            Law(then % (write % ("R", "V"), read % "R"), "V", exists, same_store=False),
            Law(then % (write % ("R", "V1"), write % ("R", "V2")), write % ("R", "V2"), exists),
            Law(then % (write % ("R", read % "R"), "0"), "0", exists),
        ),
    )


REFERENCES = cell_laws("reference", "reference", _LET, _BEGIN, "newref(%s)", "deref(%s)", "setref(%s, %s)")
BOXES = cell_laws(
    "box", "box", "{with {%s %s} %s}", "{seqn %s %s}", "{newbox %s}", "{openbox %s}", "{setbox %s %s}"
)
HALVES = (
    *cell_laws(
        "left-half", "pair's left half", _LET, _BEGIN, "newpair(%s, W)", "left(%s)", "setleft %s = %s"
    ),
    *cell_laws(
        "right-half", "pair's right half", _LET, _BEGIN, "newpair(W, %s)", "right(%s)", "setright %s = %s"
    ),
)
