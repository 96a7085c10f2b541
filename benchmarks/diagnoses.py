"""How often `audit` and `grade` name a planted mistake, and how often a name is wrong.

    python -m benchmarks.diagnoses [LANG ...] [--each N] [--seed N] [--verbose]

An interpreter is the language's own rules, with one to three faults planted. Some are known mistakes, and some are in
no catalogue. Exits 1 if a correct interpreter gets a finding, or if over 2% of the names are wrong.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from random import Random
from typing import Any

from tabulate import tabulate

import rhosigma
from rhosigma.api.audit import classics
from rhosigma.properties.audit.battery import Battery
from rhosigma.properties.audit.examination import Examination

planting: Any = import_module("tests.properties.audit.planting")

PROGRAMS = 1000
_MIXES = ((0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (0, 2), (1, 1), (2, 1))  # known faults, and unknown ones


def _plantings(battery: Battery, known: int, unknown: int, count: int, random: Random) -> Iterator[Any]:
    """Each fault is in rules of its own."""
    mistakes = [mistake for mistake, witness in battery.mistakes.items() if witness]
    others = planting.PLANTED.get(battery.language.name, [])
    made = set[Any]()
    for _ in range(20 * count if len(others) >= unknown else 0):
        chosen = tuple(random.sample(mistakes, known)), tuple(random.sample(others, unknown))
        rules = [rule.name for one in chosen[0] for rule in one.rules] + [rule for rule, _ in chosen[1]]
        if len(set(rules)) == len(rules) and chosen not in made and len(made) < count:
            made.add(chosen)
            yield chosen


def measured(spec: str, count: int, seed: int, verbose: bool) -> dict[tuple[int, int], Counter[str]]:
    language = rhosigma.language(spec)
    battery = Battery(language, classics(language))
    battery.prepare(1)
    rows = {}
    for mix in _MIXES:
        rows[mix] = tally = Counter[str]()
        for known, unknown in _plantings(battery, *mix, count, Random(f"{seed} {mix}")):
            began = time.process_time()
            examination = Examination(battery, planting.Planted(language, known, unknown))
            found: Any = examination.greet() or examination.conduct(PROGRAMS)
            names = [set(witness.mistakes) for witness in found.witnesses if witness.mistakes]
            right = sum(not group.isdisjoint(known) for group in names)
            shown = len(found.witnesses) + len(found.missing)
            tally.update(interpreters=1, known=len(known), named=right, wrong=len(names) - right)
            tally.update(planted=sum(mix), findings=shown, passed=found.ok)
            tally["ms"] += round(1000 * (time.process_time() - began))
            if verbose and (right != len(known) or len(names) > right or shown != sum(mix)):
                print(spec, [one.name for one in known], [rule for rule, _ in unknown], list(found.missing))
                for x in found.witnesses:
                    print(f"    {x.program}  {x.expected} | {x.actual}", [one.name for one in x.mistakes])
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("languages", nargs="*", default=["bcfae", "eref", "iref", "curly-mut", "aaqz6"])
    parser.add_argument(
        "--each", type=int, default=10, help="interpreters for each language and mix of faults"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--verbose", action="store_true", help="show each report that is not just what was planted"
    )
    options = parser.parse_args()
    every = [measured(spec, options.each, options.seed, options.verbose) for spec in options.languages]
    totals = {mix: sum((rows[mix] for rows in every), Counter[str]()) for mix in _MIXES}
    columns = "interpreters", "passed", "planted", "findings", "known", "named", "wrong", "ms"
    rows = [[*mix, *(tally[column] for column in columns)] for mix, tally in totals.items()]
    print(tabulate(rows, ["known faults", "unknown faults", *columns], "github"))
    total = sum(totals.values(), Counter[str]())
    return int(totals[0, 0]["findings"] > 0 or 50 * total["wrong"] > total["named"])


if __name__ == "__main__":
    sys.exit(main())
