"""Talking to an outside interpreter, and reporting on it."""
