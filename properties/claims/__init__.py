"""The claims that `check` makes of every language: about each rule, about the store, and on whole programs."""
