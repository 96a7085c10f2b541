"""`rhosigma languages`"""

from textwrap import fill
from typing import Any

import click

from rhosigma.cli.options import json_option
from rhosigma.display.terminal.console import paint, say, say_json, table
from rhosigma.display.terminal.grammar import show_grammar
from rhosigma.input.loading import fitted, fitting, language
from rhosigma.judgments.language import Language
from rhosigma.semantics.catalogue import FEATURES, IDS, builtin_feature
from rhosigma.semantics.syntax.bnf import Blackboard

_WIDTH = 100


@click.command()
@click.argument("specs", nargs=-1, metavar="[LANG]...")
@json_option
def command(specs: list[str], as_json: bool) -> None:
    """List the languages, their variants and the features; or show the grammar, rules, features and variants of LANG.

    \b
    Examples:
      rhosigma languages
      rhosigma languages iref+multi
    """
    found = [language(spec) for spec in specs or IDS]
    if as_json:
        say_json(
            {"languages": [_to_json(each) for each in found]}
            | ({} if specs else {"features": _features_as_json()})
        )
    elif specs:
        say("\n\n".join(map(_details, found)))
    else:
        rows = [(each.name, fill(each.summary, 34), _variant_names(each)) for each in found]
        say(table(rows, ["language", "what it shows", "variants (* a misconception)"]))
        rows = [
            (one["id"], one["summary"], fill(_briefly(one["fits"]), 56, break_on_hyphens=False))
            for one in _features_as_json()
        ]
        say("\n" + table(rows, ["feature (LANG+FEATURE)", "what it adds", "fits"]))


def _features_as_json() -> list[dict[str, Any]]:
    return [
        {"id": one.name, "summary": one.summary, "fits": fitting(one)}
        for one in map(builtin_feature, FEATURES)
    ]


def _briefly(names: list[str]) -> str:
    family = fitting(builtin_feature("print"))
    missing = [name for name in family if name not in names]
    if len(missing) > len(names) or not set(names) <= set(family):
        return ", ".join(names)
    return "the EOPL family" + (f", but not {', '.join(missing)}" if missing else "")


def _addable(each: Language) -> list[str]:
    return [one.name for one in map(builtin_feature, FEATURES) if fitted(each, one) not in (None, each)]


def _variant_names(each: Language) -> str:
    names = [variant.name + "*" * variant.misconception for variant in each.variants]
    return fill(" ".join(names), 56, break_on_hyphens=False)


def _details(each: Language) -> str:
    rules = fill("rules: " + ", ".join(rule.name for rule in each.rules), _WIDTH, break_on_hyphens=False)
    rows = [
        (v.name, "misconception" if v.misconception else "design", fill(v.summary, 56)) for v in each.variants
    ]
    title = paint(each.name, "bold") + (f": {each.summary}" if each.summary else "")
    variants = table(rows, ["variant", "kind", "what changes"]) if rows else "no variants"
    features = {"features": [one.name for one in each.features], "can be added": _addable(each)}
    listed = "\n".join(f"{heading}: {', '.join(names)}" for heading, names in features.items() if names)
    return "\n\n".join(filter(None, [title, show_grammar(each.syntax, _WIDTH), rules, listed, variants]))


def _to_json(each: Language) -> dict[str, Any]:
    variants = [{"id": v.name, "summary": v.summary, "misconception": v.misconception} for v in each.variants]
    rules = [rule.name for rule in each.rules]
    grammar = Blackboard(each.syntax).productions()
    return {
        "id": each.name,
        "summary": each.summary,
        "grammar": grammar,
        "rules": rules,
        "variants": variants,
        "features": [one.name for one in each.features],
        "can_add": _addable(each),
    }
