"""Reading a rule: its source is interpreted on unknown values, once for each side of each branch.

Only the Python that is modelled here can be read; anything else is refused, with its line. `tracer.trace` gives the
`paths`, from which proofs, `equiv`, `orders`, typesetting, mutants and the fast path all start.

| module | job |
|---|---|
| `source` | find a function's syntax tree, and make sure that it is the code that runs |
| `interpreter`, `expressions`, `patterns` | statements and calls; expressions; `match` |
| `operations`, `members`, `containers`, `stores`, `texts` | what each of those does to the `objects` of a reading |
| `iteration`, `loops` | streams of items; rounds, and their summary |
| `library`, `prelude` | the built-in functions that a rule may call |
| `exits` | errors and abrupt completions that cross a premise |
| `recorder` | the path so far |
| `purity`, `effects` | what a primitive, which is not interpreted, may do; what an unreadable rule might |
| `classes` | what a class may define |
| `replay` | running the paths on real values |
"""
