"""Wrong rules, derived from right ones, and the programs that expose them."""
