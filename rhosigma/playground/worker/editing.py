"""A rule as text to edit, and the language that the edited text makes.

The text is the rule alone. It runs among the names that the rule's own function could see, so it needs no imports.
"""

import ast
import builtins
import linecache
from collections.abc import Iterator
from functools import lru_cache
from inspect import signature
from types import FunctionType
from typing import Any

import rhosigma
from rhosigma.input.errors import InputError
from rhosigma.input.language_files import module_of
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Sourceless
from rhosigma.judgments.tracing.source import definition, outside
from rhosigma.playground.worker.choices import RULE_FILE, Choice, Reply


def source(choice: Choice) -> Reply:
    return {"source": text_of(_original(choice.unedited, choice.rule))}


def rules_in_view(choice: Choice) -> list[Rule]:
    """Those that the editor's text defines; or, before any edit, the one that is chosen."""
    if choice.python:
        return [rule for rule in choice.language.rules if rule.file == RULE_FILE]
    return [choice.language.by_key[_original(choice.unedited, choice.rule).key]]


@lru_cache(maxsize=1)
def edited(base: Language, name: str, text: str) -> Language:
    """`base` with the rules that the text defines. A whole language file gives its own language."""
    edited.cache_clear()  # even a text that fails takes the place of the last one's source
    given = _scope(base, _original(base, name)) if name else _scope(base)
    defined = vars(module_of(RULE_FILE, text, given)).values()
    for one in reversed(defined):
        if isinstance(one, Language) and any(rule.file == RULE_FILE for rule in one.rules):
            return one
    if not (rules := [one for one in defined if isinstance(one, Rule) and one.file == RULE_FILE]):
        raise InputError(f"{RULE_FILE}:1: this defines no rule: put @rule above the function")
    try:
        return base.extend(f"{base.name}-edited", rules=dict.fromkeys(rules), summary=base.summary)
    except DefinitionError as error:
        raise InputError(f"{RULE_FILE}:{rules[-1].line}: {error}") from None


def _original(base: Language, name: str) -> Rule:
    """A variant may call its rule otherwise. A mutant has no text of its own, so it gives that of the true rule."""
    if name not in (rule.name for rule in base.rules) and base.parent:
        key = next((rule.key for rule in base.parent.rules if rule.name == name), None)
        if key in base.by_key:
            return base.by_key[key]
    return base.rule(name)


def text_of(rule: Rule) -> str:
    """Its body as it is written, under a heading that is made anew: a rule may have been made in a loop, or copied."""
    function = rule.function
    try:
        node = definition(function) if isinstance(function, FunctionType) else None
    except Sourceless:
        node = None
    if not isinstance(node, ast.FunctionDef) or hasattr(function, "__wrapped__"):
        raise InputError(f"rule {rule.name} is not written as a plain function, so there is no text to edit")
    heading = f"def {node.name}({', '.join(_parameters(rule, node))}):"
    return "\n".join([_decorator(rule, node.name), heading, *_body(rule.file, node), ""])


def _parameters(rule: Rule, node: ast.FunctionDef) -> Iterator[str]:
    """An annotation is kept if the text can see its names. A default is among those under its parameter's name."""
    seen, given = vars(builtins) | _seen_by(rule), node.args
    hints = {one.arg: one.annotation for one in (*given.posonlyargs, *given.args, *given.kwonlyargs)}
    for index, (name, one) in enumerate(signature(rule.function).parameters.items()):
        hint = hints.get(name)
        is_seen = hint and all(part.id in seen for part in ast.walk(hint) if isinstance(part, ast.Name))
        written = ast.unparse(hint) if hint and is_seen else ""
        if index == 0 and written.partition("[")[0] != rule.form.__name__:
            written = rule.form.__name__ + ("[Name]" if rule.over_names else "")
        yield name + (f": {written}" if written else "") + ("" if one.default is one.empty else f" = {name}")


def _decorator(rule: Rule, function: str) -> str:
    options = {
        "name": f'"{rule.name}"' if rule.name != function.strip("_").replace("_", "-") else None,
        "of": _variable(rule) if rule.judgment is not value_of else None,
        "runs": None if rule.runs is None else f'"{rule.runs}"',
        "sequential": rule.sequential,
        "rollback": f'"{", ".join(rule.rollback)}"' if rule.rollback else None,
    }
    written = ", ".join(f"{key}={value}" for key, value in options.items() if value is not None)
    return f"@rule({written})" if written else "@rule"


def _variable(rule: Rule) -> str:
    """What the rule's judgment is called in the text."""
    names = [name for name, value in _seen_by(rule).items() if value is rule.judgment]
    return names[0] if names else "judgment"


def _body(file: str, node: ast.FunctionDef) -> list[str]:
    lines, first = linecache.getlines(file), node.body[0]
    if lines[first.lineno - 1].encode()[: first.col_offset].strip():  # it shares a line with the heading
        return [f"    {ast.unparse(statement)}" for statement in node.body]
    margin = lines[node.lineno - 1][: node.col_offset]
    start = first.lineno - 1
    while lines[start - 1].lstrip().startswith("#"):
        start -= 1
    return [line.rstrip("\n").removeprefix(margin) for line in lines[start : node.end_lineno]]


def _seen_by(rule: Rule) -> dict[str, Any]:
    function = rule.function
    assert isinstance(function, FunctionType)
    parameters = signature(function).parameters.values()
    return (
        {name: value for name, value in function.__globals__.items() if not name.startswith("__")}
        | {name: outside(function, name) for name in function.__code__.co_freevars}
        | {one.name: one.default for one in parameters if one.default is not one.empty}
    )


def _scope(base: Language, rule: Rule | None = None) -> dict[str, Any]:
    names = {name: value for name, value in vars(rhosigma).items() if name in rhosigma.__all__}
    names |= {one.form.__name__: one.form for one in base.rules}
    if rule:
        names |= _seen_by(rule) | {rule.form.__name__: rule.form, _variable(rule): rule.judgment}
    return names | {"rule": rhosigma.rule}
