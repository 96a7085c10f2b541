"""Testing an outside interpreter against a language: what to ask it, and what its answers mean."""
