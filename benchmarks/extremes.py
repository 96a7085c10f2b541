"""Large programs, which must work, and runaway ones, which must stop."""

import re
from collections.abc import Iterator

from benchmarks.processes import RHOSIGMA, Measured, Row, measure
from benchmarks.programs import RUNAWAYS, SCALE, digits, typing

_LIMIT = re.compile(r"limit: (\w+)|limit \((steps|depth|size)\)|the (steps|depth|size) limit")


def _cost(result: Measured) -> str:
    return f"{result.processor:.1f} s, {result.mebibytes:,} MiB"


def scale() -> Iterator[Row]:
    """`run --fuel 0`, at some size and at ten times that."""
    for title, (make, size) in SCALE.items():
        name = next(iter(make(2)))
        row = {"program": title, "language": f"`{name}`", "size": f"{size:,}"}
        for column, n in (("at that size", size), ("at ten times the size", 10 * size)):
            result = measure([*RHOSIGMA, "run", "--fuel", "0", "--lang", *name.split(), "-"], make(n)[name])
            expected = "1" + "0" * (n - 1) if make is digits else "int" if make is typing else str(n)
            if result.status or re.findall(r"\w+", result.output)[-1] != expected:
                raise SystemExit(f"{title}, {n:,}: {result.output[:200]}")
            row[column] = _cost(result)
        yield row


def runaways() -> Iterator[Row]:
    """With the default limits: the one that each command names, and the cost of meeting it."""
    for title, texts in RUNAWAYS.items():
        name, text = next(iter(texts.items()))
        row = {"program": title, "language": f"`{name}`"}
        for command in (["run"], ["derive"], ["equiv", "-e", "0"], ["orders"]):
            result = measure([*RHOSIGMA, *command, "--lang", name, "-"], text)
            named = _LIMIT.search(result.output)
            if result.status not in (0, 1) or not named:
                raise SystemExit(f"{command[0]} names no limit for the {title}: {result.output[-200:]}")
            row[f"`{command[0]}`"] = f"{''.join(named.groups(''))}: {_cost(result)}"
        yield row
