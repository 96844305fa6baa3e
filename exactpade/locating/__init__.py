"""`locate`: the search for the poles and zeros of a formula, and its result."""
