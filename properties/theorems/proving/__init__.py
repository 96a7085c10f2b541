"""Z3's part in a theorem. All that is here imports Z3."""
