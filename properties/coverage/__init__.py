"""Which programs catch which wrong rules."""
