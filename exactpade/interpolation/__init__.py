"""Rational functions from samples, from a series, or as given: `reconstruct`, `pade`, `certify`."""
