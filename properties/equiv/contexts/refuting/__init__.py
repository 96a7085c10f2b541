"""Finding a play on which two programs part, and writing it as a context."""
