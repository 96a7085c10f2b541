"""A Racket or Python file as it was handed in, loaded by a small host program that calls it for us.

A host prints one line of JSON when the file has compiled, and one when it has loaded. Then it answers each line of
JSON strings, with tabs between them:

    "?" NAME ...                    {"names": {NAME: the counts of arguments that it takes, or null for a constant}}
    ENTRY TAG INDEX PROGRAM         {"value": TREE, "printed": TEXT} or {"error": MESSAGE, "printed": TEXT}

ENTRY is an expression in the file's own language, in which `sexp` and `string` are the program. If its value is a
structure with the tag TAG, the answer is that one's field INDEX. A TREE is an atom's text, or [TAG, TREE, ...].
"""
