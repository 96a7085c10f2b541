"""Course notes: Markdown whose examples, rules and verdicts are computed when the site is built."""
