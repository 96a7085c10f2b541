"""A derivation as JSON. It is flat, with steps that refer to one another by index, so that no reader overflows."""

from functools import lru_cache
from typing import Any

from rhosigma.display.steps import term_of
from rhosigma.display.typeset.backends.text import plain
from rhosigma.display.typeset.derivations.names import Names
from rhosigma.display.typeset.derivations.runs import Run, moments
from rhosigma.display.typeset.page.notation import Math, unquoted
from rhosigma.judgments.derivation import Step
from rhosigma.judgments.store import extent
from rhosigma.judgments.values import Loc

_WIDTH = 80
_STEPS_BEFORE_A_LIMIT = 5_000


def run_json(run: Run) -> dict[str, Any]:
    """Every step, in the order in which they began, and what each short name stands for.

    A run that met a limit has no derivation, so only its first few thousand steps are given.
    """
    language, names = run.language, Names(run.language, _WIDTH, tables=False)
    rows: dict[Step, dict[str, Any]] = {}
    most = _STEPS_BEFORE_A_LIMIT if run.outcome.status == "limit" else None
    for step, begins in moments(run.root):
        if begins and len(rows) == most:
            break
        if begins:
            rows[step] = {"id": len(rows), **_question(names, step)}
        else:
            rows[step] |= _answer(names, step)
    for step, fields in rows.items():
        fields["premises"] = [rows[premise]["id"] for premise in step.premises if premise in rows]
    stores = {
        _text(named.name): {
            "base": named.base and _text(names.store(named.base)),
            "end": extent(named.store).stop,
            "cells": [
                {"first": run[0], "last": run[-1], "value": _text(names.value(named.store.read(Loc(run[0]))))}
                for run in named.changed
            ],
            **(
                {"variables": {x: _text(names.value(v)) for x, v in named.assigned}}
                if language.assigns
                else {}
            ),
            **({"output": [_text(names.value(v)) for v in named.emitted]} if language.prints else {}),
        }
        for named in names.stores
    }
    return {
        "language": run.language.name,
        "outcome": run.outcome.to_json(),
        "stopped_at": next((rows[step]["id"] for step in run.unfinished()[-1:] if step in rows), None),
        "steps": list(rows.values()),
        "omitted": sum(1 for _ in run.root.walk()) - len(rows) if run.root else 0,
        "environments": _environments(names),
        "functions": {_text(names.value(f)): _text(names.structure(f)) for f in names.functions},
        "stores": stores,
    } | ({"sequence": _sequence(names, run, rows)} if language.main.final is not None else {})


def _question(names: Names, step: Step) -> dict[str, Any]:
    judgment, inputs = step.rule.judgment, list(map(_text, names.inputs(step)))
    span = getattr(term_of(step.subject), "span", None)
    return {
        "rule": step.rule.name,
        "judgment": judgment.name,
        "subject": inputs[0],
        "span": span and [span.start, span.end],
        "context": ", ".join(inputs[1 : 1 + len(judgment.given)]) or None,
        "store": inputs[-1] if judgment.takes_store else None,
        "value": None,
        "store_after": None,
    } | (
        {"inputs": dict(zip(judgment.takes, inputs, strict=True)), "outputs": None}
        if judgment.declared
        else {}
    )


def _answer(names: Names, step: Step) -> dict[str, Any]:
    judgment = step.rule.judgment
    if step.exit:
        σ = _text(names.store(step.exit.store)) if judgment.gives_store else None
        return {"exit": _text(names.exit(step.exit)), "exit_store": σ}
    outputs = list(map(_text, names.outputs(step) or ()))
    return {
        "value": ", ".join(outputs[: len(judgment.results)]) or "done",
        "store_after": outputs[-1] if judgment.gives_store else None,
    } | ({"outputs": dict(zip(judgment.gives, outputs, strict=True))} if judgment.declared else {})


def _sequence(names: Names, run: Run, rows: dict[Step, dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        {"configuration": _text(names.configuration(one)), "step": next(iter(rows[one]["premises"]), None)}
        for one in run.iterations()
        if one in rows
    ]


def _environments(names: Names) -> dict[str, Any]:
    found = {}
    for named in names.envs:  # it grows, since a binding can hold a closure
        found[_text(named.name)] = {
            "base": named.base and _text(names.env(named.base)),
            "bindings": {name: _text(names.value(denoted)) for name, denoted in named.added},
        }
    return found


@lru_cache(maxsize=4096)
def _text(math: Math) -> str:
    return plain(unquoted(math))
