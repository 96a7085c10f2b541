"""`mutants` and `suite` on languages that are not built in: what is left unknown, and the processor time.

    python -m benchmarks.witnesses [LANG ...] [--verbose]

With no language it takes those of tests/own_languages. Exits 1 if over 1% are unknown, or a language takes a minute.
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path
from statistics import median

import rhosigma
from rhosigma.properties.coverage.catching import settled

SECONDS, UNKNOWN = 60, 0.01
_OWN = Path(__file__).parents[1] / "tests" / "own_languages"
_NAMES = "loops objects exceptions statements typed reduction states stacks classes control tally".split()


def measured(spec: str, verbose: bool) -> tuple[Counter[str], float]:
    language, times = rhosigma.language(spec), [time.process_time()]
    findings = settled(language, 1, lambda *_: times.append(time.process_time()))
    cases = rhosigma.suite(language, jobs=1).cases
    seconds = time.process_time() - times[0]
    counts = Counter[str](finding.status for finding in findings)
    sizes = [finding.witness.size for finding in findings if finding.witness] or [0]
    print(
        f"{language.name}: {len(language.rules)} rules, {len(findings)} mutants, {counts['caught']} caught, "
        f"{counts['equivalent']} equivalent, {counts['unknown']} unknown; witnesses of {median(sizes):g} nodes "
        f"(median) to {max(sizes)}; {len(cases)} cases; {seconds:.1f} s",
        flush=True,
    )
    for finding, began, ended in zip(findings, times[1:], times[2:], strict=False):
        if verbose or finding.status == "unknown":
            found = finding.witness
            shown = f"{found.program}  [{found.expected} | {found.actual}]" if found else finding.reason
            print(f"  {ended - began:5.2f} s  {finding.id} {finding.status}: {shown}", flush=True)
    return counts, seconds


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("languages", nargs="*", default=[str(_OWN / f"{name}.py") for name in _NAMES])
    parser.add_argument(
        "--verbose", action="store_true", help="show each mutant, with its witness and its time"
    )
    options = parser.parse_args()
    rows = [measured(spec, options.verbose) for spec in options.languages]
    total = sum((counts for counts, _ in rows), Counter[str]())
    print(f"{total['unknown']} of {total.total()} unknown")
    return int(total["unknown"] > UNKNOWN * total.total() or any(seconds > SECONDS for _, seconds in rows))


if __name__ == "__main__":
    sys.exit(main())
