"""Whether two programs agree in every context. The context is the other player in a game; `verdict` is the way in.

| folder | its job |
|---|---|
| `reading/` | what a language's rules say about names, and about what a context can do |
| `game/` | one turn: the context moves, both programs answer, and the answers are compared |
| `proving/` | closing the game, for a proof |
| `refuting/` | searching it for a play on which the programs part, and writing that as a real context |
"""
