"""`check LANG --variant M` for every mutant and misconception: each must end in a report, and soon.

    python -m benchmarks.variants results.jsonl [--sample 30 --seed 1] [--language eref ...]

It appends a line of JSON for each, and passes over those that the file has already. All run in this process, a
language at a time, so only the first of a language pays for what they share. Exits 1 if one failed or was slow.
"""

import argparse
import gc
import json
import sys
import time
import traceback
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random
from typing import Any

import rhosigma
from rhosigma.judgments.language import Language, Variant
from rhosigma.properties.mutants.analysis import wrong_variants
from rhosigma.semantics.catalogue import IDS

SECONDS = 45
Row = dict[str, Any]


def chosen(names: Iterable[str], sample: int | None = None, seed: int = 0) -> list[tuple[Language, Variant]]:
    """In the order of the languages. A sample takes from each language in turn."""
    every = [[(base, one) for one in wrong_variants(base)] for base in map(rhosigma.language, names)]
    if sample is not None:
        random, shares = Random(seed), Counter(n % len(every) for n in range(sample))
        every = [random.sample(own, min(shares[n], len(own))) for n, own in enumerate(every)]
    return [pair for own in every for pair in own]


def checked(base: Language, variant: Variant) -> Row:
    row: Row = {"language": base.name, "variant": variant.name}
    began = time.process_time()
    try:
        report = rhosigma.check(base.with_variant(variant), jobs=1)
        str(report), json.dumps(report.to_json())
        row |= {"status": 0 if report.ok else 1, "verdicts": dict(Counter(one.verdict for one in report))}
        row["unknown"] = sorted({one.property for one in report if one.verdict == "unknown"})
    except Exception as error:
        row |= {"exception": repr(error), "traceback": traceback.format_exc(-4)}
    return row | {"seconds": round(time.process_time() - began, 2)}


def sweep(path: Path, pairs: Iterable[tuple[Language, Variant]]) -> Iterator[Row]:
    """The row of each pair: the file's, or a new one, which is added to the file."""
    text = path.read_text("utf-8") if path.exists() else ""
    rows = (json.loads(line) for line in text.splitlines() if line.endswith("}"))
    done = {(row["language"], row["variant"]): row for row in rows}
    with path.open("a", encoding="utf-8") as file:
        file.write("\n" if text and not text.endswith("\n") else "")
        for base, variant in pairs:
            if not (row := done.get((base.name, variant.name))):
                print(json.dumps(row := checked(base, variant)), file=file, flush=True)
            yield row


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", type=Path)
    parser.add_argument("--language", action="append", choices=IDS)
    parser.add_argument("--sample", type=int)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    gc.set_threshold(100_000)  # at its usual pace, the collector keeps going over what the variants share
    pairs = chosen(options.language or IDS, options.sample, options.seed)
    rows = sorted(sweep(options.file, pairs), key=lambda row: row["seconds"], reverse=True)
    bad = [row for row in rows if "exception" in row or row["seconds"] > SECONDS]
    for row in bad or rows[:5]:
        print(f"{row['seconds']:6.1f} s  {row['language']} {row['variant']}  {row.get('exception', '')}")
    total = sum(row["seconds"] for row in rows)
    print(f"{len(rows):,} variants in {total:,.0f} s of CPU; {len(bad)} failed or took over {SECONDS} s")
    return 1 if bad or not rows else 0


if __name__ == "__main__":
    sys.exit(main())
