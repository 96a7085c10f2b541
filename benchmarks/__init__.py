"""rhosigma beside PLT Redex and a plain interpreter. Run `python -m benchmarks --help` in the checkout."""
