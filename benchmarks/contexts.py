"""`equiv` on the corpus of pairs that need contexts: how many it refutes and proves, and the processor time.

    python -m benchmarks.contexts [NAME ...] [--part tuned|held-back] [--verbose]

Exits 1 if a verdict is wrong, under 95% are refuted or 70% proved, the median is over 2 s, or a pair takes a minute.
"""

import argparse
import sys
import time
import tomllib
from pathlib import Path
from statistics import median

import rhosigma

PAIRS = Path(__file__).parents[1] / "tests" / "properties" / "equiv" / "contexts" / "pairs.toml"
_GOALS = {"different": ("refuted", "proved", 0.95), "equivalent": ("proved", "refuted", 0.70)}
"""For each kind of pair: the right verdict, the wrong one, and the share that must be right."""
_MEDIAN_SECONDS, _MOST_SECONDS = 2, 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--part", choices=["tuned", "held-back"])
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    times, is_met = [], True
    for kind, pairs in tomllib.loads(PAIRS.read_text(encoding="utf-8")).items():
        right, wrong, share = _GOALS[kind]
        verdicts: list[str] = []
        for name, pair in pairs.items():
            part = "held-back" if pair.get("held_back") else "tuned"
            if options.part not in (None, part) or (options.names and name not in options.names):
                continue
            began = time.process_time()
            found = rhosigma.equiv(pair["language"], pair["left"], pair["right"])
            times.append(time.process_time() - began)
            verdicts.append(found.verdict)
            if options.verbose or found.verdict != right:
                shown = f"{found.context}  [{found.left} | {found.right}]" if found.context else found.detail
                print(f"  {times[-1]:5.2f} s  {name} {found.verdict}: {shown}", flush=True)
        print(f"{kind}: {verdicts.count(right)} of {len(verdicts)} {right}, {verdicts.count(wrong)} wrong")
        is_met &= wrong not in verdicts and verdicts.count(right) >= share * len(verdicts)
    if not times:
        parser.error("no pair has such a name")
    print(f"median {median(times):.2f} s, most {max(times):.1f} s")
    sys.exit(not (is_met and median(times) < _MEDIAN_SECONDS and max(times) < _MOST_SECONDS))


if __name__ == "__main__":
    main()
