"""Importing this makes rules, languages and reports show themselves in Jupyter. It loads nothing until one does."""

from rhosigma.judgments.display import renderers


def _render(thing: object) -> str | None:
    from rhosigma.display.notebook.renderers import markup_of
    from rhosigma.display.typeset.backends.html import styled

    markup = markup_of(thing)
    return markup and styled(markup)


renderers.append(_render)
