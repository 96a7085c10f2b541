"""bcfae in Python, with a store that is passed along. Its numbers are integers."""

import re
from dataclasses import dataclass


@dataclass
class Closure:
    param: str
    body: object
    env: dict


@dataclass
class Box:
    at: int


def parse(text):
    stack = [[]]
    for token in re.findall(r"[{}]|[^\s{}]+", text):
        if token == "{":
            stack.append([])
        elif token == "}":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(int(token) if token.lstrip("-")[:1].isdigit() else token)
    return stack[0][0]


def interp(e, env, s0):
    match e:
        case int():
            return e, s0
        case str():
            return env[e], s0
        case ["+", left, right]:
            a, s1 = interp(left, env, s0)
            b, s2 = interp(right, env, s1)
            return a + b, s2
        case ["-", first, second]:
            a, s1 = interp(first, env, s0)
            b, s2 = interp(second, env, s1)
            return a - b, s2
        case ["fun", [param], body]:
            return Closure(param, body, env), s0
        case ["with", [name, bound], body]:
            return interp([["fun", [name], body], bound], env, s0)
        case ["newbox", operand]:
            v, s1 = interp(operand, env, s0)
            return Box(len(s1)), s1 | {len(s1): v}
        case ["openbox", operand]:
            box, s1 = interp(operand, env, s0)
            return s1[box.at], s1
        case ["setbox", target, operand]:
            box, s1 = interp(target, env, s0)
            v, s2 = interp(operand, env, s1)
            return v, s2 | {box.at: v}
        case ["seqn", first, second]:
            return interp(second, env, interp(first, env, s0)[1])
        case [operator, operand]:
            f, s1 = interp(operator, env, s0)
            v, s2 = interp(operand, env, s1)
            return interp(f.body, f.env | {f.param: v}, s2)
    raise SyntaxError(e)


print("one and two make", interp(parse("{+ 1 2}"), {}, {})[0])
