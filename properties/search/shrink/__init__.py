"""Stage 4: making a witness small and plain."""
