"""The solvers. All read the same `Problem`, and the evaluator has the last word on their plans."""
