"""Importing this makes rules, languages and reports show themselves in Jupyter. It loads nothing until one does."""

from judgments.display import renderers


def _render(thing: object) -> str | None:
    from rhosigma.typeset.reports import html_of

    return html_of(thing)


renderers.append(_render)
