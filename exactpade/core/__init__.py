"""Exact numbers, samples and discs: the vocabulary of every other layer."""
