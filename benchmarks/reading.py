"""Reading and printing, which must be linear; and huge grammars, which must be built or refused quickly."""

import gc
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from benchmarks.processes import Row
from rhosigma import DefinitionError, InfixSyntax, Name, Seq, SExpressionSyntax, Term, language
from rhosigma.judgments.syntax import Syntax

_SIZE = 2_000


def _form(name: str, /, **fields: Any) -> type[Term]:
    return type(name, (Term,), {"__annotations__": fields})


_Var, _List = _form("Var", x=Name), _form("List", items=Seq[Term])


def _operators(count: int, *, ranked: bool = True) -> Syntax:
    forms = {_form(f"Op{n}", a=Term, b=Term): f"<a> op{n} <b>" for n in range(count)}
    levels: Any = [("left", form) for form in forms if ranked]
    spellings = {_Var: "<x>", _List: "[{<items>}*(,)]", **forms}
    return InfixSyntax(spellings, precedence=levels, brackets={Term: "( )"}, comments="/* */")


def _keywords(count: int, kind: Callable[..., Syntax] = InfixSyntax) -> Syntax:
    return kind({_Var: "<x>"} | {_form(f"Op{n}", a=Term): f"(op{n} <a>)" for n in range(count)})


def _optional_lists(count: int) -> Syntax:
    form = _form("Many", **{f"x{n}": Seq[Term] for n in range(count)})
    return InfixSyntax({_Var: "<x>", form: " ".join(f"k{n} [{{<x{n}>}}*]" for n in range(count))})


def _seconds(job: Callable[[], Any]) -> tuple[float, Any]:
    """With Python's collector off, whose pauses depend on what else is in memory."""
    gc.disable()
    start = time.process_time()
    result = job()
    seconds = time.process_time() - start
    gc.enable()
    return seconds, result


def reading() -> Iterator[Row]:
    """Processor time to read and to print a program, and how many times that at ten times the size."""
    own, lists = _operators(10), _keywords(10, SExpressionSyntax)
    imp, statements, features, boxes = (
        language(name).syntax
        for name in ("imp", "statements", "iref+multi+lists+exceptions", "bcfae+seqn+rec")
    )
    programs: list[tuple[str, Syntax, Callable[[int], str]]] = [
        (
            "ten levels of one's own, a chain",
            own,
            lambda n: "a" + "".join(f" op{k % 10} b" for k in range(n)),
        ),
        ("the same, nested brackets", own, lambda n: "a op0 (" * n + "a op0 a" + ")" * n),
        ("the same, a list with comments", own, lambda n: "[" + "a, /* b */ " * n + "a]"),
        ("S-expressions of one's own, nested", lists, lambda n: "(op9 " * n + "a" + ")" * n),
        ("`imp`, a sequence", imp, lambda n: "x := x + 1; " * n + "skip"),
        ("`imp`, nested loops", imp, lambda n: "while x <= 1 do " * n + "skip"),
        ("`statements`, a block", statements, lambda n: "var x; {" + "x = -(x, 1); " * n + "print x}"),
        (
            "`iref+multi+lists+exceptions`, one `let`",
            features,
            lambda n: "let " + "".join(f"x{k} = list(1) " for k in range(n)) + "in 1",
        ),
        ("`bcfae+seqn+rec`, one `seqn`", boxes, lambda n: "{seqn " + "{+ 1 2} " * n + "}"),
    ]
    for title, syntax, make in programs:
        syntax.show(syntax.parse(make(2)))
        costs = []
        for size in (_SIZE, 10 * _SIZE):
            read, term = _seconds(partial(syntax.parse, make(size)))
            costs.append((read, _seconds(partial(syntax.show, term))[0]))
        cells = [
            f"{small * 1000:.0f} ms, then {large / small:.0f}×" for small, large in zip(*costs, strict=True)
        ]
        yield {f"program, of {_SIZE:,} parts": title, "read": cells[0], "printed": cells[1]}


def grammars() -> Iterator[Row]:
    """Processor time from the templates to the first program, or to the refusal."""

    def outcome(make: Callable[[], Syntax]) -> str:
        try:
            make().parse("a")
        except DefinitionError as error:
            return "too large" if "too large" in str(error) else "its clash is shown"
        return "built"

    makers: dict[str, Callable[[], Syntax]] = {
        "30 infix operators, each with a level": partial(_operators, 30),
        "200 of them": partial(_operators, 200),
        "990 of them": partial(_operators, 990),
        "200 with no levels": partial(_operators, 200, ranked=False),
        "300 forms that start with a keyword": partial(_keywords, 300),
        "990 S-expression forms": partial(_keywords, 990, SExpressionSyntax),
        "10,000 forms": partial(_keywords, 10_000),
        "a form with 30 lists that may be empty": partial(_optional_lists, 30),
    }
    for title, make in makers.items():
        seconds, said = _seconds(partial(outcome, make))
        yield {"grammar": title, "outcome": said, "time": f"{seconds:.2f} s"}
