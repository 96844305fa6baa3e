"""Confidence discs for the poles of a function that was measured with Gaussian noise."""

import numpy as np

import exactpade

x, sigma = np.linspace(1, 5, 201), "1e-3"
noise = np.random.default_rng(0).normal(0, float(sigma), (2, len(x)))
measured = np.exp(-0.6j * np.sqrt(x + 1))
for pole in (2 - 0.15j, 3.1 - 0.02j, 4 - 0.4j):
    measured *= (x - pole.conjugate()) / (x - pole)
measured += noise[0] + 1j * noise[1]

found = exactpade.enclose(x, measured, centre="2.5", radius="1.2", bound=3, poles=2, sigma=sigma)
print(f"Hypothesis: {found.hypothesis}.\nProved: {found.statement}.")
for bounds in found.poles:
    print(f"  pole {bounds.position}, residue {bounds.residue}")
assert exactpade.verify(found.to_json())

try:
    exactpade.enclose(x, measured, centre="2.5", radius="1.2", bound=3, poles=1, sigma=sigma)
except exactpade.HypothesisError as verdict:
    print(f"\nWith one pole only, {verdict}.")

print(f"\n{exactpade.propose_hypotheses(x, measured, sigma=sigma)[0]}")
