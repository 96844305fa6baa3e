"""The statement of `enclose`: poles of the sampled function, under the user's hypothesis."""
