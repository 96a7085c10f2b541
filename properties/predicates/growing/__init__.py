"""Writing terms that a judgment accepts, from its rules alone.

A *site* is a judgment with its inputs, such as `type-of` in one Γ. Each site keeps the terms that were accepted
there, by their output. A new term is a form whose operands are chosen as its rule asks about them, from the sites
at which it asks. So only one rule runs for each new node, and whatever a wrong rule lets through is written too.

`keys` numbers inputs and outputs, `forms` says what can be written, `sites` judges and keeps, and `grower` chooses.
"""
