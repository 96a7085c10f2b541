"""How far a comparison goes unless it is told otherwise. The command's help reads these without loading Z3."""

BOUND = 64
FUEL = 1_000_000
SECONDS = 15.0
DEPTH = 3
