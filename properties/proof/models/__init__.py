"""Real values from Z3's models, for witnesses and for checking the interpreter. No proof trusts these."""
