"""`enclose`: the poles of the sampled function itself, and hypotheses to try."""
