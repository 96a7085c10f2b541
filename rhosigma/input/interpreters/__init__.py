"""Putting programs to an outside interpreter, and reading its answers."""
