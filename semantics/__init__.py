"""The languages: for each, its forms, syntax and rules."""
