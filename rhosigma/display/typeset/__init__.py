"""The typeset reading: rules and derivations as terminal text, LaTeX and HTML.

A rule (`rules`) or a run (`derivations`) becomes notation in blocks (`page`), which one of three `backends` draws.
A `sheet` is the finished page.
"""
