"""What the homework adds to a lecture's language. Each file is one feature; `needs` is what they ask of a language."""
