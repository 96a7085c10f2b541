"""A module for each built-in language, with what a rule for it needs: its forms, values and kind checks.

`from rhosigma.languages.mutable_pairs import NewPair, Pair, mutable_pairs`
"""
