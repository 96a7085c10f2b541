"""A derivation as JSON. It is flat, with steps that refer to one another by index, so that no reader overflows."""

from functools import lru_cache
from typing import Any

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
    names = Names(run.language, _WIDTH, tables=False)
    rows: dict[Step, dict[str, Any]] = {}
    most = _STEPS_BEFORE_A_LIMIT if run.outcome.status == "limit" else None
    for step, begins in moments(run.root):
        if begins and len(rows) == most:
            break
        if begins:
            subject, context, σ = map(_text, names.question(step))
            span = getattr(step.subject, "span", None)
            rows[step] = {
                "id": len(rows),
                "rule": step.rule.name,
                "judgment": step.rule.judgment.name,
                "subject": subject,
                "span": span and [span.start, span.end],
                "context": context,
                "store": σ,
                "value": None,
                "store_after": None,
            }
        elif answer := names.answer(step):
            rows[step]["value"], rows[step]["store_after"] = map(_text, answer)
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
    }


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
