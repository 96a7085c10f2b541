"""Stage 1: values, operations and whole traces as Z3 formulas."""
