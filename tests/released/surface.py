"""Print, as JSON, all that the rhosigma on the path promises: names, parameters, flags, keys and ids.

Arguments choose among `PARTS`. `d454153.json` is what it printed with that commit on `PYTHONPATH`: never edit it.
"""

import importlib
import importlib.util
import inspect
import json
import os
import pkgutil
import sys
from collections import defaultdict
from pathlib import Path

import click
from click.testing import CliRunner

import rhosigma
import rhosigma.languages
from rhosigma.cli import main

OURS = ("rhosigma", "judgments", "semantics", "properties")
INTERNAL = {"blocks", "films", "readings", "syntax", "wording"}  # what these attributes hold is no promise
MAPS = {
    "env",
    "inputs",
    "bindings",
    "environments",
    "stores",
    "functions",
    "witnesses",
}  # their keys are data
BUILT_BY_USERS = (
    "Agreement Equation Judgment Kind Language LimitReached Outcome ProgramError RuleBug Variant".split()
)
RACE = "let r = newref(1) in -(setref(r, 3), deref(r))"
STALE = "diff.stale-right-s0"
BROKEN = [sys.executable, "-c", "print(7)", "{}"]
JSON_COMMANDS = [
    ["run", "-l", "eref", "--store", "-e", RACE],
    ["run", "-l", "eref", "-e", "deref(1)"],
    ["run", "-l", "eref", "--fuel", "1", "-e", RACE],
    ["test", "cases/cases.toml"],
    ["languages"],
    ["orders", "-l", "eref", "-e", RACE],
    ["orders", "-l", "eref", "-e", "let r = newref(1) in begin -(setref(r, 2), setref(r, 3)); deref(r) end"],
    ["equiv", "-l", "eref", "-e", "a", "-e", "0"],
    ["equiv", "-l", "eref", "-e", "newref(1)", "-e", "newref(2)"],
    [
        "equiv",
        "-l",
        "eref",
        "--bound",
        "2",
        "-e",
        "letrec f(k) = if zero?(k) then 0 else (f -(k, 1)) in (f n)",
        "-e",
        "0",
    ],
    ["mutants", "eref", "--variant", STALE],
    ["diff", "eref", "-j", "1", "--variant", STALE],
    ["derive", "-l", "eref", "--variant", STALE, "-e", f"(proc (a) {RACE} 0)"],
]

found = defaultdict(set)


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in OURS


def internal(module):
    """The checkers were once a package of their own."""
    return importlib.import_module(
        f"rhosigma.{module}" if importlib.util.find_spec("rhosigma.properties") else module
    )


def record_parameters(where, function):
    parameters = inspect.signature(function).parameters.values()
    found.setdefault(f"required by {where}", set())
    for position, one in enumerate(one for one in parameters if one.name != "self"):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            found[where].add("*" if one.kind == one.VAR_POSITIONAL else "**")
            continue
        found[where].add(f"{one.name}=")
        if one.kind != one.KEYWORD_ONLY:
            found[where].add(f"{one.name} at {position}")
        if one.default is one.empty:
            found[f"required by {where}"].add(one.name)


def record_class(where, kind):
    for base in filter(is_ours, kind.__mro__):
        names = {*vars(base), *inspect.get_annotations(base)}
        for name in (name for name in names if not name.startswith("_")):
            found[where].add(f".{name}")
            if inspect.isfunction(method := getattr(kind, name, None)):
                record_parameters(f"{where}.{name}", method)
    found[where] |= {f"is a {base.__name__}" for base in kind.__mro__[:-1] if base.__module__ == "builtins"}


def record_result(where, result):
    """A result's attributes, and those of its parts. A class that is exported has its own entry."""
    if isinstance(result, tuple | list | dict):
        found[where] |= {f"is a {base.__name__}" for base in (tuple, list, dict) if isinstance(result, base)}
        for item in result.values() if isinstance(result, dict) else result:
            record_result(f"{where}[]", item)
    if is_ours(type(result)) and not any(getattr(rhosigma, name) in type(result).__mro__ for name in CLASSES):
        record_class(where, type(result))
        for name, part in getattr(result, "__dict__", {}).items():
            if not name.startswith("_") and name not in INTERNAL:
                found[where].add(f".{name}")
                record_result(f"{where}.{name}", part)


def record_keys(where, data, path=""):
    if isinstance(data, list):
        for item in data:
            record_keys(where, item, f"{path}[]")
    elif isinstance(data, dict):
        for key, item in data.items():
            inner = f"{path}.{'*' if path.rpartition('.')[2] in MAPS else key}"
            found[where].add(inner)
            record_keys(where, item, inner)


def record_names():
    found["rhosigma"] = set(rhosigma.__all__)
    modules = [
        importlib.import_module(f"rhosigma.languages.{module.name}")
        for module in pkgutil.iter_modules(rhosigma.languages.__path__)
        if not module.name.startswith("_")
    ]
    for module in modules:
        for name, thing in vars(module).items():
            if not name.startswith("_"):
                parts = inspect.get_annotations(thing) if inspect.isclass(thing) else ()
                found[module.__name__] |= {name, *(f"{name}.{part} at {n}" for n, part in enumerate(parts))}
    for name in rhosigma.__all__:
        thing = getattr(rhosigma, name)
        if inspect.isclass(thing) and is_ours(thing):
            record_class(name, thing)
        if inspect.isfunction(thing) or name in BUILT_BY_USERS:
            record_parameters(name, thing)
    for error in (
        rhosigma.ProgramError("kind"),
        rhosigma.LimitReached("steps", ""),
        rhosigma.RuleBug("r", "f", 1, ""),
    ):
        found[type(error).__name__] |= {f".{name}" for name in vars(error)}


def record_results():
    results = {
        "language().rules": rhosigma.language("eref").rules,
        "run_cases()": rhosigma.run_cases("cases/cases.toml"),
        "orders()": rhosigma.orders("eref", RACE),
        "equiv()": rhosigma.equiv("eref", "a", "0"),
        "mutants()": rhosigma.mutants("eref", STALE),
        "diff()": rhosigma.diff("eref", variant=STALE, jobs=1),
        "typeset_rules()": rhosigma.typeset_rules("eref", "var"),
        "typeset_derivation()": rhosigma.typeset_derivation("eref", "1"),
        "step_through()": rhosigma.step_through("eref", "1"),
    }
    for where, result in results.items():
        record_result(where, result)


def record_searches():
    """What takes a search. `to_json()` is what the command prints, so that one search serves for both."""
    report, score = (
        rhosigma.check("languages/stale_diff.py", theorems=False),
        rhosigma.score("cases/mine.toml"),
    )
    for name, result in (("check", report), ("score", score), ("audit", rhosigma.audit("eref", BROKEN))):
        record_result(f"{name}()", result)
        record_keys(f"{name} --json", result.to_json())
    record_result("suite()", rhosigma.suite("eref"))
    found["claims"] = {result.property for result in report}


def json_of(command, *arguments):
    return json.loads(
        CliRunner().invoke(main, [command, "--json", *arguments], catch_exceptions=False).stdout
    )


def record_commands():
    context = click.Context(main)
    found["commands"] = {*main.list_commands(context), *(flag for one in main.params for flag in one.opts)}
    for name in main.list_commands(context):
        for one in main.get_command(context, name).params:
            if isinstance(one, click.Option):
                choices = getattr(one.type, "choices", [""] if one.is_flag else ["VALUE"])
                found[f"rhosigma {name}"] |= {
                    f"{flag} {choice}".strip() for flag in one.opts for choice in choices
                }
    for line in JSON_COMMANDS:
        record_keys(f"{line[0]} --json", json_of(*line))


def record_ids():
    files = sorted(path.as_posix() for path in Path("languages").glob("*.py"))
    for spec in [*(one["id"] for one in json_of("languages")["languages"]), *files]:
        language = rhosigma.language(spec)
        found["languages"].add(f"{spec}: {language.name}")
        groups = {
            "rules": language.rules,
            "variants": language.variants,
            "theorems": internal("properties.theorems.catalogue").theorems_for(language),
            "mutants": () if spec in files else internal("properties.mutants.catalogue").mutants_of(language),
        }
        for noun, things in groups.items():
            found[f"{noun} of {spec}"] = {thing.name for thing in things}


def record_cases():
    for path in Path("cases").glob("*.toml"):
        for one in json_of("test", path.as_posix())["cases"]:
            keys = ("name", "language", "program", "expected", "passed")
            found[path.as_posix()].add(" | ".join(str(one[key]) for key in keys))


CLASSES = [name for name in rhosigma.__all__ if inspect.isclass(getattr(rhosigma, name))]

PARTS = {
    "names": record_names,
    "results": record_results,
    "commands": record_commands,
    "ids": record_ids,
    "cases": record_cases,
    "searches": record_searches,
}

if __name__ == "__main__":
    os.chdir(Path(__file__).parent / "v1")
    parts = []
    for part in sys.argv[1:] or PARTS:
        found.clear()
        PARTS[part]()
        lines = ",\n".join(
            f" {json.dumps(where)}: {json.dumps(sorted(found[where]))}" for where in sorted(found)
        )
        parts.append(f'"{part}": {{\n{lines}\n}}')
    print("{" + ",\n".join(parts) + "}")
