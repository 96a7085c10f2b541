"""Every way in which independent operands could take turns. From the smallest part to the whole:

1. `interning`: equal values become one object, so that states compare at once.
2. `replay`: one rule runs up to its next store operation or premise.
3. `threads`: an operand's stack of rules goes from one store operation to the next, and forks.
4. `heap` does the operations, and `contention` finds those at which it matters whose turn it is.
5. `turns`: one thread does one such operation, and then all go on to their next.
6. `search`: each state that turns lead to is visited, by the fewest switches; `tables` shows the way there.
"""
