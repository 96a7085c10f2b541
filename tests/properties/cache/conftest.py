import sys

import pytest

FILES = {
    "helpers.py": """
import math
from dataclasses import dataclass

from rhosigma import primitive

STEP = 1
TABLE = {"a": [1, 2]}


def plus(a, b, extra=0):
    return a + b + extra


@primitive(total=True)
def root(n: int) -> int:
    return math.isqrt(abs(n))


@dataclass(frozen=True)
class Offset:
    by: int

    def of(self, n):
        return n - self.by


def times(factor):
    return lambda n: n * factor
""",
    "parent.py": """
from rhosigma import InfixSyntax, Language, Term, rule


class Num(Term):
    n: int


@rule
def num(e: Num, ρ, σ):
    return e.n, σ


parent = Language("parent", InfixSyntax({Num: "<n>"}), [num])
""",
    "mine.py": """
import os

import helpers
from helpers import Offset, plus, root, times
from parent import parent

from rhosigma import Equation, Kind, Property, Term, rule, run, value_of, waive

whole = Kind(int, error="not-a-number")
twice, back, EXTRA = times(2), Offset(3), int(os.environ.get("MINE_EXTRA", 0))


class Add(Term):
    left: Term
    right: Term


@rule(runs="left, right")
def add(e: Add, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    sum_ = plus(whole(v1), whole(v2)) + helpers.STEP + helpers.TABLE["a"][0] + EXTRA
    return back.of(twice(root(sum_))), σ2


def ends(language, program):
    return run(language, program).status == "value"


theorems = [Property("ends", "It gives a value.", ends, count=5), waive("store-grows")]
mine = parent.extend("mine", syntax={Add: "add(<left>, <right>)"}, rules=[add], theorems=theorems)
""",
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A language in three files, and a cache of its own. `project(file, old, new)` edits one."""
    monkeypatch.delenv("RHOSIGMA_NO_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    texts = dict(FILES)

    def edit(file="mine.py", old="", new=""):
        assert old in texts[file]
        texts[file] = texts[file].replace(old, new, 1)
        texts["mine.py"] += f"# {len(texts['mine.py'])}\n"  # so that it is loaded again
        for name, text in texts.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
            sys.modules.pop(name.removesuffix(".py"), None)

    edit()
    yield edit
    for name in texts:
        sys.modules.pop(name.removesuffix(".py"), None)
