"""Stage 3, in order: a suspect form in each small context, on each useful operand."""
