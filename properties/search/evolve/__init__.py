"""Stage 3, by evolution: programs are varied within the grammar, and kept for what their runs do.

It needs no binding form, no numbers and no particular judgment, so it serves where signatures cannot be inferred.
"""
