"""Keeping verdicts on disk, under a digest of all that they depend on.

| module | job |
|---|---|
| `installation` | what rhosigma itself is: its source, and the versions of Python, Z3 and Hypothesis |
| `contents` | what an object is made of; or a refusal, if it may depend on the world outside |
| `digests` | a hash of all that some objects lead to |
| `records` | results as JSON, with their line numbers moved to where the code now is |
| `entries` | the files |
| `findings`, `ledgers` | what outlives an edit: a proof about another rule; and whatever did not use the edited one |

None of these imports Z3 or Hypothesis, so a report that is kept comes back quickly.
"""
