"""Wrong use and unreadable input."""

from collections.abc import Iterable


class InputError(ValueError):
    """What the user gave cannot be used. The message names the place and the cause."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """`; did you mean 'x'?` for the known name nearest to `name`, or nothing when none is near."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in known}
    wanted = name[:200].casefold()
    near = get_close_matches(wanted, by_folded, 1) or [
        n for n in by_folded if len(wanted) > 2 and wanted in n
    ]
    return f"; did you mean {by_folded[near[0]]!r}?" if near else ""
