"""Stage 3: trying each order of each group of operands, once for each distinct state."""
