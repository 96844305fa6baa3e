"""Which poles lie in a region. Proof: proofs/12-regions.md."""
