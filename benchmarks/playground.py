"""The playground in headless Chromium, from a plain server on this machine: its size, and how long a reader waits.

    python -m benchmarks.playground [--loads N]

Exits 1 if the median of a figure misses its target. These are wall times, so run it on an idle machine.
"""

import argparse
import os
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from tabulate import tabulate

from rhosigma import build_playground, language, run
from rhosigma.playground.catalogue import Catalogue
from rhosigma.playground.worker.editing import text_of
from tests.chromium import served, started
from tests.rhosigma.playground.visitor import Visitor

_RACE = "let r = newref(1) in -(setref(r, 5), deref(r))"
_EDITS = [  # a language, a rule, a change to its text, and the verdict on threading that it must get
    ("eref", "diff", ("e.right, ρ, σ1", "e.right, ρ, σ0"), "refuted"),
    ("eref", "diff", ("v1", "left"), "proved"),
    ("aaqz6", "assign", ("σ1.write", "σ0.write"), "refuted"),
]
_TIME_A_LINK = """
const [hash, done] = arguments, outcome = document.querySelector('#outcome'), began = performance.now();
new MutationObserver((_, observer) => {
  if (outcome.textContent) observer.disconnect(), done([outcome.textContent, performance.now() - began]);
}).observe(outcome, { childList: true });
location.hash = hash;"""

Figure = tuple[str, float, float]
"""What is measured, its target, and one measurement."""


def _visit(page: Visitor, edit: int, site: Path, asked: list[str]) -> Iterator[Figure]:
    """From a browser that has nothing cached."""
    asked.clear()
    page.go(lang="eref", program=_RACE)
    page.until("document.querySelector('#outcome')?.textContent === '18'")
    yield (
        "the first value, from a cold load (s)",
        6,
        page.browser.execute_script("return performance.now()") / 1000,
    )
    page.settled()
    for example in Catalogue([]).to_json()["examples"]:
        lang, program = example["lang"], example["program"]
        first = page.open(lang=lang, program=f"{program} ")
        shown, milliseconds = page.browser.execute_async_script(
            _TIME_A_LINK, page.hash(lang=lang, program=program)
        )
        assert first == shown and shown.startswith(run(lang, program).ending), example["name"]
        yield "a later run, of each example (ms)", 200, milliseconds
    lang, rule, change, verdict = _EDITS[edit % len(_EDITS)]
    page.open(lang=lang, program="1", view="rule", rule=rule)
    page.write("#python", text_of(language(lang).rule(rule)).replace(*change))
    yield "loaded before Z3 (MB)", 10, sum((site / path).stat().st_size for path in asked) / 1e6
    began = time.monotonic()
    page.one("#check").click()
    page.until("document.querySelector('.pg-claim, #verdicts .pg-problem')")
    yield f"`{rule}` of `{lang}`, edited: threading is {verdict} (s)", 15, time.monotonic() - began
    assert f"threading of rule {rule}: {verdict}" in page.text("#verdicts")
    page.settled()
    yield f"`{rule}` of `{lang}`, {verdict}: every other claim, and `diff` (s)", 15, time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--loads", type=int, default=len(_EDITS), help="cold loads, each with one of the edits"
    )
    loads = parser.parse_args().loads
    figures: dict[tuple[str, float], list[float]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        site = build_playground(out=Path(scratch, "site")).parent
        with served(site) as (address, asked):
            for load in range(loads):
                with started(Path(scratch, f"profile-{load}")) as browser:
                    for name, target, value in _visit(
                        Visitor(browser, f"{address}/index.html"), load, site, asked
                    ):
                        figures[name, target].append(value)
    rows = [(name, target, median(values), max(values)) for (name, target), values in figures.items()]
    print(tabulate(rows, ["figure", "target", "median", "most"], "github", floatfmt=".1f"))
    if hasattr(os, "getloadavg"):
        print(f"\nThe machine's load was {os.getloadavg()[0]:.1f}.")
    sys.exit(any(middle > target for _, target, middle, _ in rows))


if __name__ == "__main__":
    main()
