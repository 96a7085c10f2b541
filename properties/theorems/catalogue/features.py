"""What each feature teaches. Its theorems are stated of the whole language, since other features bear on them."""

from collections.abc import Callable, Iterator
from functools import partial

from rhosigma.judgments.judgment import values_of
from rhosigma.judgments.language import Language
from rhosigma.properties.theorems.catalogue import assignment, value_result
from rhosigma.properties.theorems.equation import Equation, defined
from rhosigma.properties.theorems.theorem import Theorem
from rhosigma.semantics.features import by_reference, passing
from rhosigma.semantics.features.exceptions import Raise
from rhosigma.semantics.features.needs import has
from rhosigma.semantics.letmutable import LetMutable

_true = partial(Equation, inherited=False)
_false = partial(Equation, known_false=True)


def _variable(language: Language, body: str, value: str = "V") -> str:
    """`body`, where X is a variable that can be assigned."""
    return f"{'letmutable' if has(language, LetMutable) else 'let'} X = {value} in {body}"


def _has_rule(language: Language, *functions: object) -> bool:
    return any(one.function in functions for one in language.rules)


def _multi(language: Language) -> Iterator[Theorem]:
    if _has_rule(language, passing.call_rule(values_of).function):
        yield _true(
            "let-is-a-call",
            "Binding names is the same as calling a procedure of them.",
            "let X = E1 Y = E2 in E3",
            "(proc (X, Y) E3 E1 E2)",
        )
    yield _true(
        "thunk-is-its-body",
        "To call a new procedure of no parameters is to run its body.",
        "(proc () E)",
        "let in E",
    )
    yield _false(
        "let-is-nested-lets",
        "A let of two names is one let inside another.",
        "let X = V in let X = W y = X in y",
        "let X = V in let X = W in let y = X in y",
        same_store=False,
    )
    if _has_rule(language, passing.call_by_value_result.function):
        yield from value_result.against_reference(language)


def _lists(language: Language) -> Iterator[Theorem]:
    yield _true(
        "list-is-conses",
        "A list is its items, each paired with the rest.",
        "list(E1, E2)",
        "cons(E1, cons(E2, emptylist))",
    )
    yield _true(
        "cdr-of-cons",
        "The cdr of a new pair is its second operand, once the first has run.",
        "cdr(cons(E1, E2))",
        "begin E1; E2 end",
    )
    yield _false(
        "car-of-cons",
        "The car of a new pair is its first operand, so the second need not run.",
        "car(cons(E1, E2))",
        "E1",
    )


def _arithmetic(language: Language) -> Iterator[Theorem]:
    yield _true("minus-is-a-difference", "To negate is to subtract from 0.", "minus(E)", "-(0, E)")
    yield _true("sums-commute", "Two values can be added in either order.", "+(V, W)", "+(W, V)")
    yield _false(
        "operands-commute", "The operands of a sum can be written in either order.", "+(E1, E2)", "+(E2, E1)"
    )


def _print(language: Language) -> Iterator[Theorem]:
    yield _true(
        "operands-print-in-order",
        "What the left operand prints comes before what the right one does.",
        "-(print(E1), print(E2))",
        "begin print(E1); print(E2); 0 end",
    )
    yield _false(
        "unused-print-can-go",
        "A step whose value is not used can be left out, even if it prints.",
        "begin print(V); E end",
        "E",
    )


def _exceptions(language: Language) -> Iterator[Theorem]:
    yield _true(
        "catch-is-a-let",
        "A handler gets what was raised as let would bind it.",
        "try raise V catch (X) E",
        "let X = V in E",
    )
    yield _true(
        "raise-skips-the-rest", "Nothing to the right of a raise runs.", "-(raise E1, E2)", "raise E1"
    )
    yield _true(
        "writes-before-a-raise-last",
        "A handler runs after all that its body did before the raise.",
        "try begin E1; raise V end catch (X) E2",
        "begin E1; let X = V in E2 end",
        given=[defined("E1")],
    )
    yield _false(
        "handler-starts-afresh",
        "A handler runs as if its body had done nothing but raise.",
        "try begin E1; raise V end catch (X) E2",
        "let X = V in E2",
        given=[defined("E1")],
    )


def _setdynamic(language: Language) -> Iterator[Theorem]:
    sides = (
        _variable(language, "begin setdynamic X = W during E; 0 end"),
        _variable(language, "begin E; set X = V; 0 end", "W"),
    )
    name, statement = "setdynamic-saves-and-restores", "setdynamic is a save, a set and a restore"
    yield _true(
        name,
        f"{statement}, if its body gives a value.",
        *sides,
        given=[defined(_variable(language, "E", "W"))],
    )
    if has(language, Raise):
        yield _false(
            f"{name}-always",
            f"{statement}, even if its body raises.",
            _variable(language, "try setdynamic X = W during raise 0 catch (z) X"),
            _variable(language, "try begin set X = W; raise 0; set X = V end catch (z) X"),
            same_store=False,
        )
    yield _false(
        "setdynamic-is-a-let",
        "setdynamic is a new binding of the name.",
        _variable(language, "let f = proc (z) X in setdynamic X = W during (f 0)"),
        _variable(language, "let f = proc (z) X in let X = W in (f 0)"),
        same_store=False,
    )


def _refs(language: Language) -> Iterator[Theorem]:
    yield _true(
        "setref-of-ref-is-set",
        "To write through a variable's reference is to assign the variable.",
        _variable(language, "begin setref(ref X, E); 0 end"),
        _variable(language, "begin set X = E; 0 end"),
    )
    yield _false(
        "ref-is-a-new-reference",
        "A reference to a variable is as good as a new one with the same value.",
        _variable(language, "begin setref(ref X, W); X end"),
        _variable(language, "begin setref(newref(X), W); X end"),
        same_store=False,
    )


def _letref(language: Language) -> Iterator[Theorem]:
    aliased = _variable(language, "letref y = X in begin set y = N; X end")
    yield _true(
        "letref-makes-an-alias",
        "To assign the second name is to assign the first.",
        aliased,
        _variable(language, "X", "N"),
    )
    yield _false(
        "letref-makes-a-copy",
        "To assign the second name leaves the first alone.",
        aliased,
        "V",
        same_store=False,
    )


def _arrays(language: Language) -> Iterator[Theorem]:
    yield from assignment.EOPL_ARRAYS
    if _has_rule(language, by_reference.call.function, passing.aliases.function):
        yield _true(
            "element-is-passed-by-reference",
            "To assign a parameter whose operand is an element is to write that element.",
            "begin (proc (p) set p = V arrayref(E1, E2)); 0 end",
            "begin arrayset(E1, E2, V); 0 end",
        )


def _boxes(language: Language) -> Iterator[Theorem]:
    yield from assignment.cell_laws(
        "box", "box", "{let {[%s %s]} %s}", "{begin %s %s}", "{box %s}", "{unbox %s}", "{set-box! %s %s}"
    )
    yield _false(
        "naming-a-box-copies-it",
        "A write through a second name for a box is not seen through the first.",
        "{let {[a {box V}]} {let {[b a]} {begin {set-box! b W} {unbox a}}}}",
        "V",
        same_store=False,
    )


def _seqn(language: Language) -> Iterator[Theorem]:
    yield _true(
        "seqn-is-associative",
        "A sequence can be grouped in any way.",
        "{seqn {seqn E1 E2} E3}",
        "{seqn E1 E2 E3}",
    )
    yield _false(
        "seqn-steps-commute",
        "The steps before the last can run in either order.",
        "{seqn E1 E2 E3}",
        "{seqn E2 E1 E3}",
    )


def _rec(language: Language) -> Iterator[Theorem]:
    changed, exists = "{with {unused {set R F V}} {get R F}}", [defined("{get R F}")]
    yield _true(
        "get-after-set",
        "A field holds what it was last set to.",
        changed,
        "V",
        given=exists,
        same_store=False,
    )
    yield _false(
        "set-keeps-old-record",
        "After set, the record is as it was.",
        changed,
        "{get R F}",
        given=exists,
        same_store=False,
    )


BY_FEATURE: dict[str, Callable[[Language], Iterator[Theorem]]] = {
    "multi": _multi,
    "lists": _lists,
    "arithmetic": _arithmetic,
    "print": _print,
    "exceptions": _exceptions,
    "setdynamic": _setdynamic,
    "refs": _refs,
    "letref": _letref,
    "arrays": _arrays,
    "boxes": _boxes,
    "seqn": _seqn,
    "rec": _rec,
}
