"""Searches for what the true-pole proofs need: nodes, guesses and weights."""
