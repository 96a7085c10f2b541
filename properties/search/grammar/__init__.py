"""Stage 1: what can be written in a language, read from its templates and rules."""
