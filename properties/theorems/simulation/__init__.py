"""Theorems about whole programs in two semantics. Their author states a relation, and Z3 does every case.

| module | job |
|---|---|
| `theorem`, `step` | `Simulation`, which is what an author writes; and its cases, as a claim apart |
| `rows`, `translation` | how the terms of one side become those of the other |
| `relation` | how values are related; with the translation, all that a proof is about |
| `consumption` | the hypothesis that a value is not used once a rule has taken over its cells |
| `representation` | a store that is kept in some other way |
| `wording` | the relation, in words and in notation |
| `proof/`, `testing` | Z3's part, and the tests on programs |
"""
