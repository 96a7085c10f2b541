"""The checkers: proofs, generated programs, mutants, witnesses and theorems."""
