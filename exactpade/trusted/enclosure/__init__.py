"""The statement of `reconstruct`, `pade` and `certify`: every root of a rational function."""
