"""The prove reading: traces as Z3 formulas, in which every judgment is an uninterpreted function."""
