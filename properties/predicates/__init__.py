"""A user's own properties: a predicate, tried on programs that meet a precondition.

1. `property` is how one is stated, and `asking` calls a predicate and watches the runs that it makes.
2. `growing` writes programs that a judgment accepts, such as well-typed ones.
3. `population` draws on that and on the search's generator, and breeds from the programs that do something new.
4. `examination` comes to a verdict, and `strategy` offers the same programs to Hypothesis.
"""
