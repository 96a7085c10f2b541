"""Reference readings: a rule's own function, driven so that a claim holds by construction.

A rule has the property when it equals its reading. The same reading runs, and gives a witness its expected outcome.
"""
