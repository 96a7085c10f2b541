"""How soon a property catches an unsound type rule: python -m benchmarks.type_systems [SYSTEM ...] [--seeds N]"""

from argparse import ArgumentParser
from importlib import import_module
from time import process_time
from typing import Any

from rhosigma import Language, Property, run

SYSTEMS = ("references", "subtypes", "commands", "lambdas")


def does_not_go_wrong(language: Language, program: Any) -> bool:
    return run(language, program).status != "error"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("systems", nargs="*", default=SYSTEMS)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--only", nargs="*", metavar="FLAW")
    options = parser.parse_args()
    for name in options.systems:
        system = import_module(f"tests.own_languages.type_systems.{name}")
        for flaw in options.only or (None, *system.FLAWS):
            language = system.language(flaw)
            for seed in range(options.seeds if flaw else 1):
                claim = Property(
                    "sound", "It does not go wrong.", does_not_go_wrong, given=system.type_of, seed=seed
                )
                began = process_time()
                result = claim.check(language)
                shown = result.witness.program if result.witness else ""
                print(
                    f"{name} {flaw or 'sound'}: {result.verdict}, {process_time() - began:.1f} s; {result.detail}"
                )
                print(f"    {shown}\n" * bool(shown), end="", flush=True)


if __name__ == "__main__":
    main()
