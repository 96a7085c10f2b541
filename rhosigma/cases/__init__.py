"""Case files: programs with the outcomes that they should have."""
