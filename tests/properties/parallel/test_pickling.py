import json
import linecache
import os
import subprocess
import sys
from functools import partial

import pytest

import rhosigma
from rhosigma import check, language, mutants
from rhosigma.judgments.nodes import EMPTY, field_types
from rhosigma.judgments.primitives import as_primitive
from rhosigma.properties.mutants.catalogue import mutants_of
from rhosigma.properties.mutants.difference import find_difference
from rhosigma.properties.parallel import run_jobs
from rhosigma.properties.parallel.pickling import pack, unpack
from rhosigma.semantics.catalogue import IDS, SHOWCASES

HELPER = """
from __future__ import annotations
from rhosigma import Judgment, Kind, Term, Value, primitive

class Wrapped(Value):
    held: int

class Twice(Term):
    body: Term

wrapped = Kind(Wrapped, error="not-wrapped")
unwrap = Judgment("unwrap")

@primitive(notation="|{0}|")
def magnitude(n):
    return n if n > 0 else -n
"""
MINE = """
from __future__ import annotations
import far_helper
from far_helper import Twice, Wrapped, magnitude, unwrap, wrapped
from rhosigma import integer, language, rule, value_of

@rule(of=unwrap)
def opened(w: Wrapped, ρ, σ):
    return magnitude(w.held), σ

@rule
def twice(e: Twice, ρ, σ0):
    v, σ1 = yield value_of(e.body, ρ, σ0)
    return unwrap(wrapped(Wrapped(integer(v) * 2)), ρ, σ1)

def helper():
    return far_helper

mine = language("eref").extend("mine", rules=[twice, opened], syntax={Twice: "twice(<body>)"})
"""


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    """A language in two files, both of which are spoilt once it has been loaded."""
    folder = tmp_path_factory.mktemp("mine")
    files = {folder / "far_helper.py": HELPER, folder / "mine.py": MINE}
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")
    loaded = language(folder / "mine.py")
    for path in files:
        path.write_text("raise SystemExit('read again')")
    return loaded


def in_workers(*work):
    results = run_jobs([lambda job=job: (os.getpid(), job()) for job in work], 2)
    assert os.getpid() not in [pid for pid, _ in results]
    return [result for _, result in results]


@pytest.mark.sampled
@pytest.mark.parametrize("name", [*IDS, *SHOWCASES])
def test_what_is_built_in_keeps_its_identity(name):
    base = language(name)
    parts = [
        base,
        *base.features,
        base.syntax,
        base.env,
        base.store,
        EMPTY,
        rhosigma.integer,
        rhosigma.value_of,
    ]
    for rule in (*base.rules, *(rule for variant in base.variants for rule in variant.rules)):
        parts += [rule, rule.function, rule.judgment, rule.form, *rule.readings]
    assert [id(part) for part in unpack(pack(parts))] == [id(part) for part in parts]


@pytest.mark.parametrize("name", IDS)
def test_every_mutant_can_be_sent(name):
    made = mutants_of(language(name))
    assert [one.name for one in unpack(pack(made))] == [one.name for one in made]


def test_a_users_function_arrives_as_it_is_with_its_source(mine):
    def described(function):
        code = function.__code__
        lines = linecache.getlines(code.co_filename)
        marked = as_primitive(function)
        about = (
            function.__qualname__,
            function.__module__,
            function.__annotations__,
            marked and marked.notation,
        )
        return code.co_filename, code.co_code, list(code.co_positions()), lines, about

    twice = mine.rule("twice")
    scope = twice.function.__globals__
    magnitude, helper = scope["magnitude"], scope["helper"]
    work = [
        partial(described, twice.function),
        partial(described, magnitude),
        lambda: helper().magnitude is magnitude and magnitude.__globals__ is vars(helper()),
        lambda: helper().unwrap is mine.rule("opened").judgment,
        lambda: twice.function.__globals__[twice.function.__annotations__["e"]] is twice.form,
        lambda: field_types(twice.form),
    ]
    here = [job() for job in work]
    assert in_workers(*work) == here
    assert "def magnitude(n):\n" in here[1][3]
    assert here[2:5] == [True] * 3


def test_closures_share_their_cells():
    n = 0

    def add():
        nonlocal n
        n += 1

    add_there, read_there = unpack(pack((add, lambda: n)))
    add_there()
    assert (read_there(), n) == (1, 0)


def test_a_function_that_imports_a_users_module_as_it_runs_stays_here(mine):
    def job():
        import far_helper

        return far_helper.magnitude(-3), os.getpid()

    assert run_jobs([job, job], 2) == [(3, os.getpid())] * 2


@pytest.mark.system
def test_workers_find_what_one_process_finds(mine, fallbacks):
    ids = [one.name for one in mutants_of(mine) if one.name.startswith(("diff.stale", "twice.stale"))]

    def findings(jobs):
        return [
            one.to_json() for one in (*check(mine, theorems=False, jobs=jobs), *mutants(mine, ids, jobs=jobs))
        ]

    found = findings(2)
    assert fallbacks() == []
    assert found == findings(1)
    verdicts = {(one["rule"], one.get("property")): one.get("verdict") for one in found}
    assert (verdicts["twice", "threading"], verdicts["opened", "threading"]) == ("proved", "proved")


@pytest.mark.system
def test_a_search_that_finds_nothing_is_shared_out(fallbacks):
    eref = language("eref")
    const = eref.rule("const")

    @rhosigma.rule(name="const")
    def far_off(e: const.form, ρ, σ):
        value, σ = const(e, ρ, σ)
        return (0 if str(value)[::-1] == "38999" else value), σ

    found = [find_difference(eref, eref.with_rules(far_off), jobs=jobs, budget_scale=0.02) for jobs in (2, 1)]
    assert fallbacks() == []
    assert found[0] == found[1]
    assert found[0].verdict == "unknown" and "no program was found" in found[0].detail


CELL = """
import json, linecache, os
from rhosigma import integer, language, rule, run, value_of
from rhosigma.languages.eref import Diff
from rhosigma.properties.parallel import run_jobs

@rule
def diff(e: Diff, ρ, σ0):
    v1, _ = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ0)
    return integer(v1) - integer(v2), σ2

stale = language("eref").with_rules(diff)

def job():
    line = linecache.getline(stale.rule("diff").file, diff.line + 1)
    return os.getpid(), line, run(stale, "let r = newref(0) in -(setref(r, 1), deref(r))").text

print(json.dumps([job(), *run_jobs([job, job], 2)]))
"""
NOTEBOOK = f"""
import linecache
cell = {CELL!r}
linecache.cache["<cell 1>"] = len(cell), None, cell.splitlines(True), "<cell 1>"
exec(compile(cell, "<cell 1>", "exec"))
"""


@pytest.mark.parametrize("script", [CELL, NOTEBOOK], ids=["script", "notebook"])
def test_rules_in_a_main_module_with_no_guard(script, tmp_path):
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    (current := tmp_path / "current").mkdir()
    (current / "signal.py").write_text("raise SystemExit('taken from the current folder')")
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], cwd=current, capture_output=True, text=True
    )
    assert done.stderr == ""
    (parent, *expected), *others = json.loads(done.stdout)
    assert expected == ["def diff(e: Diff, ρ, σ0):\n", "23"]
    assert [(pid != parent, found) for pid, *found in others] == [(True, expected)] * 2
