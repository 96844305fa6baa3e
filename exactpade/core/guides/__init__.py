"""The few guesses that a checker must make for itself, without NumPy or the search code.

They decide whether a proof succeeds, and how fast, but never whether it is right.
"""
