"""Answering the page. A reply has `html` to show, `marks` for the editors, or the `problem` that there was."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from io import StringIO

from rhosigma.input.errors import InputError
from rhosigma.judgments.errors import DefinitionError, LimitReached, RuleBug
from rhosigma.playground.worker.choices import RULE_FILE, Choice, Reply

_MODULES = {
    "runs": ("outcome", "state"),
    "offers": ("offers", "mutants", "grammar"),
    "drawings": ("stepper", "derivation", "orders", "typeset"),
    "editing": ("source",),
    "verdicts": ("equiv", "first_verdicts", "check", "diff", "witness"),
}
"""Where the function of each request is. Only what is asked for is imported."""
_MOST_PRINTED = 2_000


class _Printed(StringIO):
    def write(self, text: str) -> int:
        super().write(text[: max(0, _MOST_PRINTED - self.tell())])
        return len(text)


def answerer(specs: Mapping[str, str]) -> Callable[[str], str]:
    def answer(request: str) -> str:
        fields, printed = json.loads(request), _Printed()
        with redirect_stdout(printed), redirect_stderr(printed):
            reply = _reply(fields.pop("ask"), Choice(specs, **fields))
        return json.dumps(reply | {"printed": printed.getvalue()})

    return answer


def _reply(ask: str, choice: Choice) -> Reply:
    module = next(name for name, asks in _MODULES.items() if ask in asks)
    try:
        reply: Reply = getattr(import_module(f"rhosigma.playground.worker.{module}"), ask)(choice)
    except (InputError, DefinitionError, RuleBug, ConnectionError) as error:
        place = re.match(rf"{re.escape(RULE_FILE)}:(\d+): (.*)", str(error))
        marks = [{"editor": "python", "line": int(place[1]), "message": place[2]}] if place else []
        return {"problem": str(error), "marks": marks}
    except LimitReached as limit:
        return {"problem": f"limit: {limit.limit}: {limit.message}"}
    except MemoryError:
        return {"problem": "limit: size: the browser's memory ran out"}
    except RecursionError:
        return {"problem": "limit: depth: the browser's stack ran out"}
    except Exception as error:
        return {"problem": f"unexpected {type(error).__name__}: {error}"}
    return reply
