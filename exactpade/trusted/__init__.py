"""Everything that a certificate depends on.

This package imports only `exactpade.core` and FLINT. Whatever it is handed as a guess can make a
proof fail, but cannot make it wrong. Each module names the proof in `proofs/` that it follows.
"""
