"""Each simulation with a mutant on one side: how many are still proved, and how many get a witness.

`python -m benchmarks.simulations [EVERY]` takes every so manyth mutant, and lists those that are not refuted.
"""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from tabulate import tabulate

from rhosigma.judgments.language import Language
from rhosigma.properties.mutants.catalogue import mutants_of
from rhosigma.properties.theorems.catalogue import theorems_for
from rhosigma.properties.theorems.simulation.theorem import Simulation
from rhosigma.semantics.catalogue import IDS, builtin


def simulations() -> Iterator[tuple[Language, Simulation]]:
    """Those with two sets of rules. A list store runs the language's own, right or wrong."""
    for language in map(builtin, IDS):
        for theorem in theorems_for(language):
            if isinstance(theorem, Simulation) and not theorem.store:
                yield language, theorem


def one_sided(
    language: Language, theorem: Simulation, side: str
) -> Iterator[tuple[str, Language, Simulation]]:
    """Each mutant's id, with the left side and the theorem. The other side keeps its rules."""
    right = theorem.relation(language).right
    for mutant in mutants_of(language if side == "left" else right):
        if side == "left":
            yield mutant.name, language.with_variant(mutant), replace(theorem, other=right)
        else:
            yield mutant.name, language, replace(theorem, other=right.with_variant(mutant))


def main(every: int = 1) -> None:
    rows = []
    for language, theorem in simulations():
        for side in ("left", "right"):
            verdicts: Counter[str] = Counter()
            for name, left, claim in list(one_sided(language, theorem, side))[::every]:
                verdicts[verdict := claim.check(left).verdict] += 1
                if verdict != "refuted":
                    print(f"{theorem.name}, {side}, {name}: {verdict}", flush=True)
            total, refuted, proved = verdicts.total(), verdicts["refuted"], verdicts["proved"]
            rows.append([theorem.name, side, total, refuted, proved, total - refuted - proved])
    print(tabulate(rows, ["theorem", "side", "mutants", "refuted", "proved", "neither"], "github"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
