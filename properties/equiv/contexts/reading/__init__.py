"""What the rules of a language say about names, and about what a context can do."""
