"""The prove reading: traces as Z3 formulas, in which every judgment is an uninterpreted function.

`encode` makes the formulas and `facts` adds what is known of the language. The modules beside them each prove one
kind of claim, of rules that they `trust`. Where a proof fails, `models` says on what.
"""
