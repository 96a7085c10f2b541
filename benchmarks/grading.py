"""`grade` on a class of different submissions, with its reports.

    python -m benchmarks.grading [EXAMPLE ...] [--students N] [--seed N]

Each is a file of examples/grade with up to three faults. Exits 1 if the time is over 6 s for each, compiling included,
if a correct one gets a finding, or if a name is wrong.
"""

import argparse
import os
import sys
import tempfile
import time
from collections import Counter
from importlib import import_module
from pathlib import Path
from random import Random
from typing import Any

from tabulate import tabulate

import rhosigma

classes: Any = import_module("tests.rhosigma.api.grading.classes")

SECONDS_EACH = 6
_FAULT_COUNTS = (0, 0, 0, 1, 1, 1, 2, 2, 2, 3)


def measured(example: str, students: int, seed: int) -> dict[str, Any]:
    random, planted = Random(seed), {}
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(students):
            faults = random.sample(
                sorted(classes.FAULTS[example]), _FAULT_COUNTS[number % len(_FAULT_COUNTS)]
            )
            classes.hand_in(folder := Path(scratch, "class", str(number)), example, *faults)
            for path in folder.iterdir():  # no two are the same file
                path.write_bytes(path.read_bytes() + b"\n" * number)
            planted[folder.name] = classes.as_reported(faults)
        began, before = time.perf_counter(), os.times()
        grades = rhosigma.grade(classes.LANGUAGES[example], Path(scratch, "class"), out=Path(scratch, "out"))
        seconds, after = time.perf_counter() - began, os.times()
    counts = Counter[str]()
    for one in grades:
        wanted, found = planted[one.file.split("/")[-2]], classes.reported(one)
        counts["exact"] += found == wanted and (one.status == "agrees") == (not wanted) and not one.missing
        counts["false"] += not wanted and one.status != "agrees"
        counts["wrong"] += sum(not set(names.split(" or ")) & set(wanted) for names in found if names)
        if found != wanted:
            print(f"{example}: planted {wanted}, found {found}", file=sys.stderr)
    return {
        "example": example,
        "students": students,
        "seconds": round(seconds),
        "processor: rhosigma": round(sum(after[:2]) - sum(before[:2])),
        "processor: submissions": round(sum(after[2:4]) - sum(before[2:4])),
        "just what was planted": counts["exact"],
        "correct, with a finding": counts["false"],
        "wrong names": counts["wrong"],
    }


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("examples", nargs="*", default=["boxes.rkt"], help=f"of {', '.join(classes.FAULTS)}")
    parser.add_argument("--students", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows = [measured(example, options.students, options.seed) for example in options.examples]
    print(tabulate(rows, "keys", "github"))
    slow = any(row["seconds"] > SECONDS_EACH * row["students"] for row in rows)
    return int(slow or any(row["correct, with a finding"] or row["wrong names"] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
