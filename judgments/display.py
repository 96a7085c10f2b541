"""How things show themselves in a notebook, without knowing how they are drawn."""

from collections.abc import Callable

renderers: list[Callable[[object], str | None]] = []
"""Each gives the HTML of the things it knows, and None for the rest. Importing `rhosigma` adds one."""


class Displayed:
    """Jupyter shows an instance of a subclass as HTML, if some renderer knows it."""

    __slots__ = ()

    def _repr_html_(self) -> str | None:
        return next(filter(None, (render(self) for render in renderers)), None)
