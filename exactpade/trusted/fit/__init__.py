"""The statement of `fit`: a strict local minimiser of the misfit. Proof: proofs/08-fit.md."""
