"""Every package that goes into a playground, at its version. None brings another, so each list is whole."""

PYODIDE = {"pyodide": "314.0.8"}
EDITOR = {
    "@codemirror/commands": "6.11.2",
    "@codemirror/language": "6.13.1",
    "@codemirror/lint": "6.9.8",
    "@codemirror/state": "6.7.6",
    "@codemirror/streamparser": "6.0.0",
    "@codemirror/view": "6.44.3",
    "@lezer/common": "1.5.7",
    "@lezer/highlight": "1.2.5",
    "@lezer/lr": "1.4.14",
    "@lezer/python": "1.1.21",
    "@marijn/find-cluster-break": "1.0.4",
    "crelt": "1.0.7",
    "style-mod": "4.1.5",
    "w3c-keyname": "2.2.8",
}

PYTHON = "3.14"
PLATFORMS = ("pyemscripten_2026_0_wasm32", "manylinux2014_x86_64")
"""Pyodide's own; and any other, for MarkupSafe, which has no wheel for it but works without its C."""
LIBRARIES = {"jinja2": "3.1.6", "markupsafe": "3.0.4", "rich": "15.0.0", "tabulate": "0.10.0"}
PROVER = {"hypothesis": "6.177.1", "sortedcontainers": "2.4.0", "z3-solver": "5.3.3.0"}
