"""python host.py FILE ROOT compile|load all|unless-value

Loads FILE, whose modules lie under ROOT, and answers requests; see __init__.py. It imports nothing of rhosigma's.
"""

import importlib.util
import inspect
import io
import json
import os
import re
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from enum import Enum
from fractions import Fraction
from functools import partial
from numbers import Number
from typing import Any

_LONGEST = 2000
_TAG_FIELDS = (None, "type", "tag", "kind")


def load(file: str, root: str) -> dict[str, Any]:
    folder, name = os.path.split(os.path.splitext(file)[0])
    sys.argv, sys.path[:1] = [file], [folder, root]
    for beside in os.listdir(
        folder
    ):  # such as the student's own `ast.py`, which we have had from the library
        sys.modules.pop(beside.removesuffix(".py"), None)
    name = "submission" if name == "__main__" or name in sys.modules else name
    while os.path.isfile(os.path.join(folder, "__init__.py")):
        folder, package = os.path.split(folder)
        sys.path.insert(1, folder)
        name = f"{package}.{name}"
    spec: Any = importlib.util.spec_from_file_location(name, file)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return vars(module)


def arities(value: Any) -> list[int] | None:
    def takes(count: int) -> bool:
        try:
            inspect.signature(value).bind(*range(count))
        except (TypeError, ValueError):
            return False
        return True

    return list(filter(takes, range(5))) if callable(value) else None


def offered(names: dict[str, Any], wanted: list[str]) -> dict[str, Any]:
    """Those of the `wanted` names that it has; and such methods of such classes, each on a new instance."""
    found = {name: names[name] for name in wanted if name in names}
    for name, made in list(found.items()):
        if inspect.isclass(made) and 0 in (arities(made) or ()):
            methods = {word: getattr(made, word, None) for word in wanted}
            found |= {f"{name}().{x}": partial(f, None) for x, f in methods.items() if inspect.isfunction(f)}
    return found


def as_lists(text: str) -> Any:
    """An S-expression as Python courses keep one: lists of numbers and words."""
    stack: list[list[Any]] = [[]]
    for token in re.findall(r'"(?:[^"\\]|\\.)*"|[^\s()\[\]{}]+|\S', text):
        if token in "([{":
            stack.append([])
        elif token in ")]}":
            stack[-2].append(stack.pop())
        elif re.match(r"-?\d", token):
            stack[-1].append(Fraction(token) if "/" in token else json.loads(token))
        else:
            stack[-1].append(token)
    return stack[0][0]


def parts(value: Any) -> list[Any]:
    """A tag and the fields. A first field that says what kind of value this is counts as the tag."""
    tag = type(value).__name__
    if value is None or inspect.isroutine(value):
        return ["void" if value is None else "callable"]
    fields: list[tuple[Any, Any]]
    if isinstance(value, dict):
        fields = list(value.items())
    elif isinstance(value, tuple | list):
        fields = list(zip(getattr(value, "_fields", [None] * len(value)), value, strict=True))
    else:
        slots = [(name, getattr(value, name, None)) for name in getattr(value, "__slots__", ())]
        fields = [*getattr(value, "__dict__", {}).items(), *slots]
    if fields and fields[0][0] in _TAG_FIELDS:
        first = fields[0][1].name if isinstance(fields[0][1], Enum) else fields[0][1]
        if isinstance(first, str) and first.isidentifier():
            tag, fields = first, fields[1:]
    return [tag, *(part for _, part in fields)]


def tree(value: Any, depth: int) -> Any:
    if isinstance(value, str):
        return '"' + re.sub(r'["\\]', r"\\\g<0>", value) + '"'
    if isinstance(value, Number):
        return str(value)
    if isinstance(value, dict) and value.keys().isdisjoint(("value", "val", *_TAG_FIELDS)):
        return str({key: x if isinstance(x, Number) else "..." for key, x in value.items()})[:_LONGEST]
    tag, *fields = parts(value)
    return [tag, *(tree(part, depth - 1) for part in fields[: 4 if depth else 0])]


def answer(names: dict[str, Any], entry: str, tag: str, index: str, text: str) -> dict[str, Any]:
    given = {"string": text, **({"sexp": as_lists(text)} if "sexp" in entry else {})}
    value = eval(entry, names, given)
    value = value.to_json() if type(value).__name__ == "Outcome" and hasattr(value, "to_json") else value
    if (
        isinstance(value, dict)
        and value
        and value.keys() <= {*"value error limit message line column output".split()}
    ):
        print(*value.get("output", ()), sep="\n", end="")
        for key in ("error", "limit"):
            if value.get(key):
                return {key: f"{value[key]} {value.get('message', '')}".strip()}
        value = value.get("value")
    paired = tag and parts(value)[0] == tag
    return {"value": tree(parts(value)[1 + int(index)], 2) if paired else tree(value, 3)}


def said(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:_LONGEST]


def serve(names: dict[str, Any], words: list[str], printing: str) -> dict[str, Any]:
    if words[0] == "?":
        return {"names": {name: arities(value) for name, value in offered(names, words[1:]).items()}}
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            reply = answer(names, *words)
    except (Exception, SystemExit) as error:
        reply = {"error": said(error)}
    return reply | {
        "printed": printed.getvalue() if printing == "all" or reply.get("value") == ["void"] else ""
    }


def main(file: str, root: str, stage: str, printing: str) -> None:
    requests, replies = open(os.dup(0), encoding="utf-8"), open(os.dup(1), "w", encoding="utf-8")  # noqa: SIM115
    for stream in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    reply: Callable[[Any], None] = lambda data: print(json.dumps(data), file=replies, flush=True)  # noqa: E731
    sys.setrecursionlimit(5000)
    reply({"compiled": 1})
    try:
        names = load(file, root)
    except SystemExit as stop:
        return reply({"exit": str(stop.code or 0)})
    except MemoryError:
        return reply({"memory": 1})
    except Exception as error:
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(root)
        ]
        return reply(
            {"error": (f"{frames[-1].filename}:{frames[-1].lineno}: " if frames else "") + said(error)}
        )
    reply({"loaded": 1})
    for line in requests:
        reply(serve(names, list(map(json.loads, line.split("\t"))), printing))
    return None


if __name__ == "__main__":
    main(*sys.argv[1:])
