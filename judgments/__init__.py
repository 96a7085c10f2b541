"""The kernel: terms, values, ρ, σ, rules, languages, evaluation and tracing. It names no language."""
