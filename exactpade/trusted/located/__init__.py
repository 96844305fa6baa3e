"""Every pole and zero of a formula in a region. Proof: proofs/13-locate.md."""
