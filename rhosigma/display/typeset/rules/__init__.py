"""Stage 1, for a rule: from its paths to inferences. `assembly` is the way in."""
