"""Stage 2: running one rule from premise to premise, and noting the cells that it touches."""
