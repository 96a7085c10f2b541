"""Stage 2: the signature of each form, inferred by running it on sample values."""
