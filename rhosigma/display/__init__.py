"""What users see: terminal text, typeset rules and derivations, the stepper, notebooks and suites."""
