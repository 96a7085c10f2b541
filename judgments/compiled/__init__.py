"""The fast path: the rules' traces, fused into one Python function for each busy part of a program.

It handles only what goes well. On anything else it hands the same question back to the plain evaluator.
"""
