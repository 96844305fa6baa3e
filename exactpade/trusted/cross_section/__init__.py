"""The statements of `cross_section` and `lifetimes`. Proof: proofs/10-cross-sections.md."""
