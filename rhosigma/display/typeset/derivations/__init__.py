"""Stage 1, for a run: from its steps to a tree and a legend. `assembly` is the way in."""
