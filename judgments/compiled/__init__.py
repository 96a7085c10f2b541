"""The fast path: the rules' traces, specialised to each busy part of a program and written out as Python.

The code handles only what goes well, and what has been so until now. Where a test fails, it rebuilds the state that
the plain evaluator would have there, and that goes on. So every error and limit comes from the rules themselves.

| module | job |
|---|---|
| `plans` | which rules can be fused, and whether σ is threaded so that one mutable store will do |
| `partial`, `code` | values of which a part is known while writing; the function that is being written |
| `operations`, `stores` | code for the expressions of a trace; for those on σ |
| `fusion` | code for a rule, with the rules of its premises in their places |
| `versions`, `calls` | a function for each subject and each outline of a context; how they call one another |
| `checkpoints`, `mutable` | going back to the plain evaluator; the mutable store, as a rule sees it |
| `writer`, `machine` | when to write code; one run, with the calls between the two kinds of code |
"""
