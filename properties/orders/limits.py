"""How far a search of orders goes unless it is told otherwise."""

FUEL = 500_000
READ_ONLY_FUEL = 5_000_000
BUDGET = 1_000_000
SECONDS = 18.0
MAX_DEPTH = 100_000
