"""An edit that could change a verdict changes its key, and code that may look outside has none."""

import os
import subprocess
import sys

import pytest

from rhosigma import language
from rhosigma.properties.cache import installation
from rhosigma.properties.cache.entries import continued, open_cache
from rhosigma.properties.theorems.catalogue import theorems_for
from rhosigma.semantics import eref
from rhosigma.semantics.catalogue import IDS, SHOWCASES


def key(spec="mine.py"):
    chosen = language(spec)
    digest = continued(open_cache().root, chosen, theorems_for(chosen))
    return digest and digest.key


EDITS = {
    "a rule": ("mine.py", "e.right, ρ, σ1", "e.right, ρ, σ0"),
    "source that compiles to nothing": ("mine.py", "    sum_ =", "    unused: int\n    sum_ ="),
    "the declared order": ("mine.py", '"left, right"', '"right, left"'),
    "a kind": ("mine.py", "Kind(int,", "Kind(int, bool,"),
    "a closure cell": ("mine.py", "times(2)", "times(2.0)"),
    "an instance": ("mine.py", "Offset(3)", "Offset(True)"),
    "a form": ("mine.py", "    left: Term\n    right: Term", "    right: Term\n    left: Term"),
    "the grammar": ("mine.py", "add(<left>,", "sum(<left>,"),
    "a predicate": ("mine.py", '== "value"', '!= "value"'),
    "a property": ("mine.py", "count=5", "count=6"),
    "a waiver": ("mine.py", '"store-grows"', '"threading"'),
    "a helper": ("helpers.py", "a + b", "a - b"),
    "a default": ("helpers.py", "extra=0", "extra=1"),
    "a constant": ("helpers.py", "STEP = 1", "STEP = 2"),
    "a table": ("helpers.py", "[1, 2]", "[2, 1]"),
    "a primitive": ("helpers.py", "math.isqrt", "math.floor"),
    "what a primitive declares": ("helpers.py", "total=True", "total=False"),
    "a method": ("helpers.py", "n - self.by", "n + self.by"),
    "a parent's rule": ("parent.py", "return e.n,", "return -e.n,"),
    "a parent's grammar": ("parent.py", '"<n>"', '"#<n>"'),
    "a field's type": ("parent.py", "n: int", "n: bool"),
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_an_edit_changes_the_key(project, edit):
    before = key()
    project(*edit)
    assert len({before, key(), None}) == 3


def test_comments_layout_and_unused_code_do_not(project):
    before = key()
    project("helpers.py", "def plus", "def unused():\n    return open('x')\n\n\n# Adds.\ndef plus")
    project("mine.py", "    v2, σ2 =", "\n    # And then:\n    v2,   σ2 =")
    assert before and key() == before


def test_what_the_file_took_from_the_environment_is_in_the_key(project, monkeypatch):
    before = key()
    monkeypatch.setenv("MINE_EXTRA", "1")
    project()
    assert key() not in (before, None)


FEATURE = """
from rhosigma import Term, feature, rule

class Seven(Term):
    pass

@rule
def seven(e: Seven, ρ, σ):
    return {}, σ

@feature
def sevens(language):
    return language.extend(language.name, syntax={{Seven: "seven"}}, rules=[seven])
"""


def test_a_feature_in_a_file_is_in_the_key(project, tmp_path):
    keys = {None}
    for number in (7, 8):
        (tmp_path / "sevens.py").write_text(FEATURE.format(number), encoding="utf-8")
        keys.add(key("mine.py+sevens.py"))
    assert len(keys) == 3


OUTSIDE = [
    "int(os.environ.get('N', 0))",
    "int(os.getenv('N', 0))",
    "len(open('data').read())",
    "os.path.exists('data')",
    "__import__('time').time()",
    "eval('EXTRA')",
    "globals()['EXTRA']",
    "plus.__globals__['STEP']",
    "getattr(os, 'sep')",
    "run('other.py', '1').result",
]


@pytest.mark.parametrize("look", OUTSIDE)
def test_code_that_may_look_outside_has_no_key(project, look):
    project("mine.py", "+ EXTRA", f"+ {look}")
    assert key() is None


@pytest.mark.parametrize(
    ("module", "has_key"), [("helpers", False), ("random", False), ("rhosigma", False), ("math", True)]
)
def test_an_import_inside_a_function(project, module, has_key):
    project("mine.py", "    sum_ =", f"    import {module}\n    sum_ =")
    assert bool(key()) == has_key


def test_a_module_that_is_passed_around_counts_whole(project):
    project("mine.py", "helpers.STEP", "getattr(helpers, 'ST' + 'EP')")
    before = key()
    project("helpers.py", "STEP = 1", "STEP = 2")
    assert len({before, key(), None}) == 3


def test_versions_and_our_own_source_are_in_the_key(project, monkeypatch, tmp_path):
    keys = [key()]
    version = installation.metadata.version
    for package in ("rhosigma", "z3-solver", "hypothesis"):
        monkeypatch.setattr(
            installation.metadata, "version", lambda x, p=package: "0" if x == p else version(x)
        )
        monkeypatch.setattr(installation, "_versions", installation.cache(installation._versions.__wrapped__))
        keys.append(key())
    monkeypatch.setattr(sys, "version", "3.99")
    keys.append(key())
    (ours := tmp_path / "ours").mkdir()
    monkeypatch.setattr(installation, "FOLDERS", (*installation.FOLDERS, str(ours)))
    monkeypatch.setattr(installation, "_source", installation._source.__wrapped__)
    for text in ("LIMIT = 1", "LIMIT = 2"):
        (ours / "limits.py").write_text(text)
        keys.append(key())
    assert len({*keys, None}) == len(keys) + 1


def test_a_patch_to_a_built_in_language_is_noticed(project, monkeypatch):
    before = key("eref")
    monkeypatch.setattr(eref, "reference", eref.value_of)
    assert key("eref") != before
    monkeypatch.setattr(eref.Store, "read", lambda σ, l: 0)
    assert open_cache() is None


@pytest.mark.system
def test_all_that_is_built_in_has_a_key_which_is_the_same_in_every_process(project):
    specs = *IDS, *SHOWCASES, "mine.py"
    script = f"import runpy; print(list(map(runpy.run_path({__file__!r})['key'], {specs})))"
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}, text=True
        )
        for seed in "12"
    )
    assert first == second
    assert "None" not in first
