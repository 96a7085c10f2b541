"""`orders --interleave` on two operands that each add 1 to a shared cell k times, written in several ways."""

from collections.abc import Callable, Iterator

from benchmarks.processes import RHOSIGMA, Row, measure

_ADD = {"eref": "setref(n, -(deref(n), -1))", "iref": "set n = -(n, -1)"}
_AROUND = {"eref": ("newref(0)", "deref(n)"), "iref": ("0", "n")}


def _eopl(language: str, definitions: str, operand: str) -> tuple[str, str]:
    first, last = _AROUND[language]
    program = f"let n = {first} in {definitions} begin -({operand}, {operand}); {last} end"
    return language, program.replace("ADD", _ADD[language])


def _unrolled(language: str, k: int, step: str = "ADD", definitions: str = "") -> tuple[str, str]:
    return _eopl(language, definitions, f"begin {'; '.join([step] * k)} end")


def _loop(language: str, k: int, body: str = "begin ADD; (f -(k, 1)) end") -> tuple[str, str]:
    return _eopl(language, f"letrec f(k) = if zero?(k) then 0 else {body} in", f"(f {k})")


def _nested(k: int) -> tuple[str, str]:
    """Every value that was read stays in scope, so few states are equal."""
    lets = "".join(f"let t{i} = n in begin set n = -(t{i}, -1); " for i in range(k))
    return _eopl("iref", "", f"{lets}0{' end' * k}")


def _aaqz6(k: int) -> tuple[str, str]:
    loop = "{f := {(k) => {if {<= k 0} 0 {seq {n := {+ n 1}} {f {- k 1}}}}}}"
    return "aaqz6", f"{{bind [n = 0] [f = 0] {{seq {loop} {{+ {{f {k}}} {{f {k}}}}} n}}}}"


ADDITIONS: dict[str, list[Callable[[int], tuple[str, str]]]] = {
    "unrolled": [lambda k: _unrolled("eref", k), lambda k: _unrolled("iref", k)],
    "calls of a procedure": [lambda k: _unrolled("iref", k, "(add 0)", "let add = proc (y) ADD in")],
    "a loop": [lambda k: _loop("eref", k), lambda k: _loop("iref", k), _aaqz6],
    "a loop with a temporary": [
        lambda k: _loop("iref", k, "let t = n in begin set n = -(t, -1); (f -(k, 1)) end")
    ],
    "a recursion that adds on its way back": [lambda k: _loop("iref", k, "begin (f -(k, 1)); ADD end")],
    "nested `let`s, each with a new temporary": [_nested],
}


def interleavings(k: int = 6) -> Iterator[Row]:
    """Each search must be complete, and give every value from 2 to 2k."""
    for title, makers in ADDITIONS.items():
        for language, program in (make(k) for make in makers):
            kept = ["--sequential", "seq"] if language == "aaqz6" else []
            result = measure(
                [*RHOSIGMA, "orders", "--interleave", "--json", "-l", language, *kept, "-"], program
            )
            found = result.json()
            values = sorted(int(ending["outcome"]["value"]) for ending in found["outcomes"])
            if not found["complete"] or values != list(range(2, 2 * k + 1)):
                raise SystemExit(f"{title}, in {language}: {values}, {found['cuts']}")
            cost = f"{result.seconds:.1f} s"
            yield {"the additions are": title, "language": f"`{language}`", f"k = {k}": cost}
