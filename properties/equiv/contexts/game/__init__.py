"""One turn of the game between two programs and their context."""
