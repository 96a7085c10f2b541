"""Running a rule's own function on symbols, to see every path through it.

`trace` gives the paths; proofs, typesetting and the search for witnesses all start from them.
"""
