"""Whether a rule could tell one numbering of the locations from another."""

import ast
import operator
from collections.abc import Iterator
from types import FunctionType

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import field_types, fields, item_type
from rhosigma.judgments.terms import Label, Name, Term, is_term_type
from rhosigma.judgments.tracing.objects import SCALARS
from rhosigma.judgments.tracing.paths import Assumed, Expr, Path
from rhosigma.judgments.tracing.source import attributes_used, definition, is_users, reached
from rhosigma.judgments.values import Block, Loc, Number
from rhosigma.properties.staleness import stale_uses

_ZERO = Expr("const", int, 0)
_WRITTEN = (*SCALARS, Number, Name, Label)


def sees_address(path: Path) -> bool:
    return computes_address(path) or notices_allocation(path)


def notices_allocation(path: Path) -> bool:
    """One that prints a location, uses an older store or asks for the next can tell how much was allocated."""
    return prints_address(path) or not is_threaded(path) or bool(path.did("fresh", "release"))


def is_threaded(path: Path) -> bool:
    """Is every use of a store on this path a use of the latest one, or a read from before the rule's own writes?"""
    return not any(True for _ in stale_uses(path, Expr("store", "σ")))


def computes_address(path: Path) -> bool:
    """Does it look at a location's number, or make a location from another? A step inside a block does neither."""
    return any(_computes(part, path) for whole in path.expressions() for part in whole.walk())


def prints_address(path: Path) -> bool:
    """Might it turn a value into text, other than for an error? The text of a location has its number."""
    calls = [x for x in Expr("tuple", *path.expressions()).walk() if x.op == "call"]
    return any(_makes_text(call, path) for call in calls)


def shows_addresses(language: Language) -> bool:
    """Might a location be printed with its number? A user's printer may show anything."""
    wording = language.wording
    return any("{index}" in noun for noun in wording.nouns.values()) or any(
        map(is_users_printer, wording.printers.values())
    )


def is_users_printer(printer: object) -> bool:
    """Those that are built in only lay out the parts of a value."""
    return not str(getattr(printer, "__module__", "")).startswith("rhosigma.semantics.")


def hides_address(path: Path) -> bool:
    """Might it put a location inside a term, as substitution does? No search for live cells looks there."""
    made = (x.args[0] for x in Expr("tuple", *path.expressions()).walk() if x.op == "new")
    hints = (item_type(x) or x for form in made if issubclass(form, Term) for x in field_types(form).values())
    return not all(is_term_type(hint) or hint in _WRITTEN for hint in hints)


def _computes(expr: Expr, path: Path) -> bool:
    if expr.op == "plus":
        return not (_is_start(expr.args[0]) and _is_inside(expr.args[0].args[0], expr.args[1], path))
    if expr.op in ("call", "==", "!=") and any(map(_is_start, expr.args)):
        return True  # an empty block starts wherever the store ended
    if expr.op == "call":
        return "index" in attributes_used(expr.args[0].function)
    if expr.op == "new":
        made = expr.args[0]
        return issubclass(made, Loc) or ("start" in fields(made) and not issubclass(made, Block | Term))
    return expr.op == "field" and expr.args[1] == "index"


def _is_start(part: object) -> bool:
    return isinstance(part, Expr) and part.op == "field" and part.args[1] == "start"


def _is_inside(block: Expr, offset: Expr, path: Path) -> bool:
    """Has the rule made sure, on this path, that 0 <= offset < the block's length?"""
    tests = {(event.condition, event.truth) for event in path.events if isinstance(event, Assumed)}

    def less(low: Expr, high: Expr, truth: bool) -> bool:
        ways = [(Expr("<", low, high), truth), (Expr(">", high, low), truth)]
        ways += [(Expr(">=", low, high), not truth), (Expr("<=", high, low), not truth)]
        return not tests.isdisjoint(ways)

    if less(offset, _ZERO, False) and less(offset, Expr("field", block, "length"), True):
        return True
    return offset.op == "const" and any(
        all(offset.args[1] in range(getattr(kind, "length", 0)) for kind in kinds)
        for kinds in known_classes(block, path)
    )


def known_classes(value: Expr, path: Path) -> Iterator[tuple[type, ...]]:
    """For each check or test that `value` has passed on this path, the classes that it allows."""
    for event in path.events:
        test = (event.condition if event.truth else None) if isinstance(event, Assumed) else event.expr
        if test and test.op in ("check", "holds") and test.args[1] == value:
            yield test.args[0].types
        elif test and test.op == "is" and test.args[0] == value:
            yield test.args[1:]


def _makes_text(call: Expr, path: Path) -> bool:
    primitive = call.args[0]
    if not primitive.marked:
        return primitive.function in (str, repr, ascii, format, operator.mod) and not all(
            x.op == "const" or any(set(kinds) <= set(SCALARS) for kinds in known_classes(x, path))
            for x in call.args[1:]
        )
    functions = [
        one for one in reached(primitive.function) if isinstance(one, FunctionType) and is_users(one)
    ]
    return any(_formats(definition(one)) for one in functions)


def _formats(node: ast.AST) -> bool:
    """Might this make text, other than for an error? A class that is only asked about makes none."""
    match node:
        case ast.Raise() | ast.arguments() | ast.Name(ctx=ast.Store()):
            return False
        case ast.FunctionDef(body=inside) | ast.Call(ast.Name("isinstance"), [*inside, _]):
            return any(map(_formats, inside))
        case ast.Compare(ast.Call(ast.Name("type"), inside)):
            return any(map(_formats, inside))
        case (
            ast.FormattedValue()
            | ast.Name("str" | "repr" | "ascii" | "format")
            | ast.Attribute(attr="format" | "format_map")
        ):
            return True
        case ast.Constant(str(text)) if "%" in text:
            return True
    return any(map(_formats, ast.iter_child_nodes(node)))
