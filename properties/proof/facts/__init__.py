"""Stage 2: what is known of a language's kinds, lists and other rules."""
