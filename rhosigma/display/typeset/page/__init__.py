"""Stage 2: the notation and blocks that a page is made of, in no format yet."""
