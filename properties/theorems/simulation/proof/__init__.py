"""The proof of a simulation: an induction on the left side's derivation, with a case for each of its rules.

In a case, both sides run their real rules on related inputs. Where each comes to a premise and those are related, their
answers are assumed to be. A side that is not there yet has the rule of its premise run in line. At the end the two
conclusions must be related. So if the left ends, the right ends alike; and where the right applies a rule in every
case, an endless run on the left is one on the right.

| module | job |
|---|---|
| `frames`, `solver` | one application of a rule, as Z3 terms; asking about those |
| `questions`, `running` | where one side begins; and its run, from a premise to the next |
| `syntax`, `values`, `stores` | the relation on each of those |
| `induction`, `cases` | what the cases share; both sides in step |
| `printing` | related values print alike |
| `refinement` | a representation of the store answers as the map does |
| `whole` | the theorem |
"""
