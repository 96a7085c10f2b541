"""Large programs and runaway ones, for each language in which they make sense. The tests run them too."""

from collections.abc import Callable
from typing import TypeAlias

Programs: TypeAlias = dict[str, str]
"""A program for each language id."""

EOPL = "eref iref mutable-pairs arrays call-by-reference call-by-name call-by-need".split()


def _eopl(program: str) -> Programs:
    return dict.fromkeys(EOPL, program)


def _curly(program: str) -> Programs:
    """`program` is in curly. Without `*`, bcfae can say the same."""
    bcfae = program.replace("lambda", "fun").replace("{let {[", "{with {").replace("]}", "}")
    return {"curly": program, "curly-mut": program} | ({} if "*" in program else {"bcfae": bcfae})


def _repeat(count: int, function: str, start: str) -> str:
    """Apply `function` to `start` `count` times in curly, which has no `if` to end a loop."""
    lets = [("twice", "{lambda {f} {lambda {x} {f {f x}}}}"), ("f", function), ("x", start)]
    for bit in reversed(f"{count:b}"):
        lets += [("x", "{f x}")] * int(bit) + [("f", "{twice f}")]
    return "".join(f"{{let {{[{name} {bound}]}} " for name, bound in lets) + "x" + "}" * len(lets)


def _records(body: str, *arguments: object) -> Programs:
    """A function of `n` and `x` that is passed itself as `f`."""
    return {"records": f"(let ((f (lam (f n x) {body}))) (f f {' '.join(map(str, arguments))}))"}


def _aaqz6(body: str, *arguments: object) -> Programs:
    """A function `f` of `n` and `x`."""
    call = f"{{f {' '.join(map(str, arguments))}}}"
    return {"aaqz6": f"{{bind [f = 0] {{seq {{f := {{(n x) => {body}}}}} {call}}}}}"}


def recursion(n: int) -> Programs:
    """Gives n, from n calls that all wait."""
    wrap = "{lambda {g} {lambda {y} {+ 1 {g y}}}}"
    return (
        _eopl(f"letrec f(k) = if zero?(k) then 0 else let j = -(k, 1) in -((f j), -1) in (f {n})")
        | _curly(f"{{{_repeat(n, wrap, '{lambda {y} y}')} 0}}")
        | _records("(if (num= n 0) 0 (+ 1 (f f (+ n -1) x)))", n, 0)
        | _aaqz6("{if {<= n 0} 0 {+ 1 {f {- n 1} x}}}", n, 0)
    )


def nesting(n: int) -> Programs:
    """Gives n, from a source nested n deep."""
    sums = dict.fromkeys(("bcfae", "curly", "curly-mut", "records", "aaqz6"), "{+ 1 " * n + "0" + "}" * n)
    return _eopl("-(" * n + "0" + ", -1)" * n) | sums


def sequence(n: int) -> Programs:
    """Gives n, from n assignments in a row."""
    return _eopl("let a = 0 in begin " + "set a = -(a, -1); " * n + "a end") | {
        "eref": "let a = newref(0) in begin " + "setref(a,-(deref(a),-1)); " * n + "deref(a) end",
        "curly-mut": "{let {[r {record {a 0}}]} {begin " + "{set! r a {+ {get r a} 1}} " * n + "}}",
        "aaqz6": "{bind [a = 0] {seq " + "{a := {+ a 1}} " * n + "a}}",
    }


def array(n: int) -> Programs:
    """Gives n, from the last cell of an array of n."""
    return {
        "arrays": f"let a = newarray({n}, 0) in begin arrayset(a, {n - 1}, {n}); arrayref(a, {n - 1}) end",
        "aaqz6": f"{{bind [a = {{make-array {n} 0}}] {{seq {{aset! a {n - 1} {n}}} {{aref a {n - 1}}}}}}}",
    }


def digits(n: int) -> Programs:
    """Gives 10 to the power n - 1, which has n digits, as the sum of two halves."""
    half = "5" + "0" * (n - 2)
    return _eopl(f"-({half}, -{half})") | {
        name: f"{{+ {half} {half}}}" for name in nesting(0) if name not in EOPL
    }


def tail_loop(n: int) -> Programs:
    """Gives n, from n tail calls that each write to one location."""
    loop = "if zero?(k) then deref(r) else begin setref(r, -(deref(r), -1)); (f -(k, 1)) end"
    return {"eref": f"let r = newref(0) in letrec f(k) = {loop} in (f {n})"}


_DOWN = "letrec f(k) = if zero?(k) then {} else {} in (f {})"


def while_loop(n: int) -> Programs:
    """Leaves n in a variable, after n rounds."""
    return {"imp": f"while x <= {n - 1} do x := x + 1"}


def variables(n: int) -> Programs:
    """Assigns n variables, each from the one before. The one whose name comes last holds n."""
    return {"imp": "".join(f"x{k + 1} := x{k} + 1; " for k in range(n)) + f"y := x{n}"}


def declarations(n: int) -> Programs:
    """Prints n, after n rounds that each declare a variable."""
    body = "var j; { j = +(k, 1); k = j }"
    return {"statements": f"var k; {{ k = 0; while not(zero?(-(k, {n}))) {body}; print k }}"}


def mutables(n: int) -> Programs:
    """Gives n, from n waiting calls that each assign a variable of their own."""
    step = "letmutable y = 0 in begin set y = (f -(k, 1)); -(y, -1) end"
    return {"letmutable": _DOWN.format(0, step, n)}


def lines(n: int) -> Programs:
    """Prints n lines, and gives n."""
    return {"eref+print": _DOWN.format(n, "begin print(k); (f -(k, 1)) end", n)}


def long_list(n: int) -> Programs:
    """Gives the list of the numbers up to n."""
    return {"eref+lists": _DOWN.format("emptylist", f"cons(-({n + 1}, k), (f -(k, 1)))", n)}


def handlers(n: int) -> Programs:
    """Gives n, which is raised through n handlers that each add one and raise it again."""
    raising = _DOWN.format("raise 0", "try (f -(k, 1)) catch (e) raise -(e, -1)", n)
    return {"iref+exceptions": f"try {raising} catch (e) e"}


def small_steps(n: int) -> Programs:
    """`while_loop`, by a user's own small-step judgment."""
    return {"examples/small_step_imp.py": while_loop(n)["imp"]}


def typing(n: int) -> Programs:
    """Has the type of an integer, by a user's own judgment, under n names."""
    return {
        "examples/typed_eref.py --judgment type-of": "".join(f"let x{k} = {k} in " for k in range(n)) + "x0"
    }


SCALE: dict[str, tuple[Callable[[int], Programs], int]] = {
    "recursion, calls deep": (recursion, 20_000),
    "source, nested deep": (nesting, 4_999),
    "`begin`, steps": (sequence, 5_000),
    "array, cells": (array, 500_000),
    "result, digits": (digits, 10_000),
    "tail loop, rounds": (tail_loop, 1_000_000),
    "`while`, rounds": (while_loop, 500_000),
    "assignments, variables": (variables, 4_000),
    "`var` in a loop, rounds": (declarations, 200_000),
    "recursion that assigns, calls deep": (mutables, 20_000),
    "output, lines": (lines, 20_000),
    "list, items": (long_list, 20_000),
    "`raise`, handlers deep": (handlers, 20_000),
    "`while` in small steps, rounds": (small_steps, 20_000),
    "typing, names": (typing, 4_000),
}
"""Each with a size at which ten times as much is still within the limits."""

_HUGE, _LONG = "7" * 49_000, '"' + "σ" * 400_000 + '"'
_OMEGA = "{{lambda {f} BODY} {lambda {f} BODY}}"

RUNAWAYS: dict[str, Programs] = {
    "endless loop": _eopl("letrec f(k) = (f k) in (f 0)")
    | _curly(_OMEGA.replace("BODY", "{f f}"))
    | _records("(f f n x)", 0, 0)
    | _aaqz6("{f n x}", 0, 0),
    "endless recursion": _eopl("letrec f(k) = -((f k), 1) in (f 0)")
    | _curly(_OMEGA.replace("BODY", "{+ 1 {f f}}"))
    | _records("(+ 1 (f f n x))", 0, 0)
    | _aaqz6("{+ 1 {f n x}}", 0, 0),
    "array of 10^11 cells": array(10**11),
    "number squared 60 times": _curly(_repeat(60, "{lambda {y} {* y y}}", "2"))
    | _aaqz6("{if {<= n 0} x {f {- n 1} {* x x}}}", 60, 2),
    "string doubled 60 times": _records("(if (num= n 0) x (f f (+ n -1) (++ x x)))", 60, '"ab"'),
    "three million open brackets": dict.fromkeys(nesting(0), "(" * 3_000_000),
    "loop that divides huge numbers": _aaqz6("{seq {/ {* x x} {+ n 2}} {f n x}}", "13" * 24_000, _HUGE),
    "recursion that keeps huge numbers": {"eref": f"letrec f(k) = -(k, (f -(k, 1))) in (f {_HUGE})"},
    "recursion that keeps long strings": _records("(++ (++ x x) (f f n x))", 0, _LONG),
    "loop that makes large arrays": {"arrays": "letrec f(k) = (f newarray(100000, k)) in (f 0)"}
    | _aaqz6("{f n {make-array 100000 x}}", 0, 0),
    "loop that keeps closures": _eopl("letrec f(k) = (f proc (y) k) in (f 0)"),
}
"""What must end in a limit."""
