"""The baseline: `eref` as one would write it by hand, with host recursion and one mutable store.

It checks kinds, and has no fuel, no limits and no places in its errors. Nothing but the benchmarks uses it.
"""

from dataclasses import dataclass
from typing import Any

from rhosigma.semantics.common.forms import Begin, Call, Const, If, Let, Proc, Var
from rhosigma.semantics.eref import DeRef, NewRef, SetRef
from rhosigma.semantics.letrec import INITIAL, Diff, IsZero, Letrec


@dataclass(slots=True)
class Closure:
    param: str
    body: Any
    env: dict[str, Any]


@dataclass(slots=True)
class Reference:
    index: int


def interpret(program: Any) -> Any:
    return value_of(program, dict(INITIAL), [])


def expect(kind: type, value: Any) -> Any:
    if type(value) is not kind:
        raise TypeError(f"expected {kind.__name__}")
    return value


def value_of(e: Any, env: dict[str, Any], store: list[Any]) -> Any:
    form = type(e)
    if form is Const:
        return e.value
    if form is Var:
        return env[e.name]
    if form is Diff:
        left, right = value_of(e.left, env, store), value_of(e.right, env, store)
        return expect(int, left) - expect(int, right)
    if form is IsZero:
        return expect(int, value_of(e.operand, env, store)) == 0
    if form is If:
        return value_of(e.yes if expect(bool, value_of(e.test, env, store)) else e.no, env, store)
    if form is Call:
        f = expect(Closure, value_of(e.operator, env, store))
        return value_of(f.body, {**f.env, f.param: value_of(e.operand, env, store)}, store)
    if form is Let:
        return value_of(e.body, {**env, e.name: value_of(e.bound, env, store)}, store)
    if form is Proc:
        return Closure(e.param, e.body, env)
    if form is DeRef:
        return store[expect(Reference, value_of(e.operand, env, store)).index]
    if form is SetRef:
        target = expect(Reference, value_of(e.target, env, store))
        store[target.index] = value_of(e.value, env, store)
        return 23
    if form is NewRef:
        store.append(value_of(e.operand, env, store))
        return Reference(len(store) - 1)
    if form is Begin:
        for step in e.steps:
            last = value_of(step, env, store)
        return last
    if form is Letrec:
        env = dict(env)
        for name, param, body in zip(e.names, e.params, e.bodies, strict=True):
            env[name] = Closure(param, body, env)
        return value_of(e.body, env, store)
    raise TypeError(f"not an expression: {form.__name__}")
