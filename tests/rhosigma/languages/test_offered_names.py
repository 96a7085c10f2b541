"""Whoever copies a built-in rule into a file of their own can import every name in it."""

import dis
import inspect
from importlib import import_module

import pytest

import rhosigma
from rhosigma.semantics.catalogue import IDS, builtin


def globals_used(function):
    codes = [function.__code__]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
    names = {op.argval for code in codes for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL"}
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


@pytest.mark.parametrize("name", IDS)
def test_a_languages_module_has_all_that_its_rules_use(name):
    language, module = builtin(name), import_module(f"rhosigma.languages.{name.replace('-', '_')}")
    offered = vars(rhosigma) | vars(module) | {"EMPTY": rhosigma.seq([])}
    needed = [
        (name.replace("-", "_"), language),
        *((form.__name__, form) for form in language.syntax.templates),
    ]
    for rule in language.rules:
        needed += [(rule.form.__name__, rule.form), *globals_used(inspect.unwrap(rule.function)).items()]
        assert rule.judgment in offered.values()
    assert {key for key, value in needed if offered.get(key) is not value} == set()
