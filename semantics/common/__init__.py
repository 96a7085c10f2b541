"""Forms and rules that several courses share."""
