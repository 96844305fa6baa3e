"""`fit`: resonances from noisy data, by certified least squares."""
