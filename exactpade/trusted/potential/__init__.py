"""The S-matrix of a potential. Proof: proofs/15-potentials.md."""
