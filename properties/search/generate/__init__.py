"""Stage 3, at random: well-scoped programs that mostly reach a value."""
