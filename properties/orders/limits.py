"""How far a search of orders goes unless it is told otherwise."""

FUEL = 300_000
READ_ONLY_FUEL = 4_000_000
BUDGET = 1_000_000
SECONDS = 18.0
MAX_DEPTH = 100_000
MAX_CONTENDERS = 16
"""How many interleaved operands may wait for a turn at once."""
