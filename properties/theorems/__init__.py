"""Named claims about a language: how to state one, how it is proved and tested, and the catalogue."""
