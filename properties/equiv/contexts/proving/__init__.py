"""Closing the game: finitely many states, each with an invariant, that no turn leaves."""
