"""Find two resonances in a cross section that was counted against energy, with no phase."""

import numpy as np

import exactpade

# A Breit–Wigner peak at 2.0 MeV, and a Fano line with q = −2 at 3.1 MeV, on a falling background.
energy = np.linspace(1, 4, 301)
peak = 900 / (1 + ((energy - 2.0) / 0.06) ** 2)
e = (energy - 3.1) / 0.03
fano = 120 * (e - 2) ** 2 / (1 + e * e)
counts = np.random.default_rng(0).poisson(10 * (500 - 60 * energy + peak + fano))

result = exactpade.fit(energy, counts, sigma=np.sqrt(counts), form="power")
for pole in sorted(result.true_poles, key=lambda pole: pole.position.real):
    (shape,) = pole.shapes
    kind = f"q = {shape.asymmetry:.2f}" if shape.least_asymmetry < 10 else "a symmetric peak"
    print(
        f"E = {pole.position.real:.4f} ± {pole.uncertainty:.4f} MeV, "
        f"Γ = {pole.width:.4f} ± {2 * pole.uncertainty:.4f} MeV, height {shape.height:.0f}, {kind}"
    )
print(f"reduced chi-squared: {result.reduced_chi_squared:.2f}")
print("verified:", bool(exactpade.verify(result.to_json())))
