"""A first answer to a save, where the whole must wait for a property's thousands of programs."""

from collections.abc import Sequence

from rhosigma.api.check import check
from rhosigma.display.terminal.claims import subject, tally
from rhosigma.input.loading import language
from rhosigma.properties.hush import hushed
from rhosigma.properties.predicates.property import Property
from rhosigma.properties.theorems.catalogue import theorems_for


@hushed
def so_far(specs: Sequence[str], variant: str | None, jobs: int | None) -> str:
    """The verdicts on the rules, which the whole check then takes from the cache; or nothing, with no property."""
    languages = [language(spec, variant) for spec in specs]
    slow = [one.name for each in languages for one in theorems_for(each) if isinstance(one, Property)]
    if not slow:
        return ""
    report = check(*languages, theorems=False, jobs=jobs, cache=True)
    counts = ", ".join(f"{count} {verdict}" for verdict, count in tally(report).items())
    failed = "".join(f"\n  {one.verdict}: {subject(one)}" for one in report if not one.ok)
    return f"Rules and store: {counts}. Now the theorems, and {', '.join(dict.fromkeys(slow))}.{failed}"
