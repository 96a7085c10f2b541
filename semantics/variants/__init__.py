"""Named changes to the built-in languages: other sound designs, and what students wrongly believe."""
