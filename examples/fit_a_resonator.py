"""Find a resonator's frequency and Q in a noisy sweep through a cable, and prove the fit."""

import numpy as np

import exactpade

# A notch at 6 GHz with Q = 50,000, behind 2 µs of delay, with 1% noise.
frequency = 6e9 + np.linspace(-4e5, 4e5, 201)
notch = 1 - 0.7 / (1 + 2j * 50_000 * (frequency / 6e9 - 1))
noise = np.random.default_rng(0).normal(0, 0.01, (201, 2)) @ [1, 1j]
s21 = np.exp(-2j * np.pi * 2e-6 * frequency) * notch + noise

result = exactpade.fit(frequency, s21)
(pole,) = result.true_poles
print(f"frequency: {pole.position.real:.0f} ± {pole.uncertainty:.0f} Hz (estimate)")
print(f"Q: {pole.q:.0f}, full width: {pole.width:.0f} Hz")
print(f"delay: {-result.phase[1] / (2 * np.pi):.3g} s, noise: {result.noise_level:.2g}")
print(f"the fit's own pole, proved: {pole.position}")
print("verified:", bool(exactpade.verify(result.to_json())))
