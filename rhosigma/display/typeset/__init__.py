"""The typeset reading: rules, derivations and reports as terminal text, LaTeX and HTML.

A rule's trace or a run becomes a small tree of notation (`notation`), which is arranged in blocks (`blocks`) and
drawn by one of three back ends (`text`, `latex`, `html`).
"""
