"""Families that resemble the tables that scattering programs print.

They have four to six decimals, a threshold just below the first node, more thresholds inside the
range, uneven grids, and errors that are smooth in x. Each takes a generator and a variant number.
"""

import numpy as np
from model_cases import Case, printed


def momentum(z, threshold):
    """Return √(z − threshold), continued from the real axis straight downwards."""
    return np.exp(0.25j * np.pi) * np.sqrt(-1j * (z - threshold))


def turns(rng, count=None):
    return np.exp(2j * np.pi * rng.random(count))


def grid(rng, count, variant):
    """Return nodes from 0 to 1: even, even in a momentum, or with a step that doubles."""
    t = np.linspace(0, 1, count)
    if variant % 3 == 1:
        t = np.hypot(t + 0.1, rng.uniform(0.1, 0.5))
    if variant % 3 == 2:
        t = t + np.maximum(t - t[rng.integers(count // 3, count)], 0)
    return (t - t[0]) / np.ptp(t)


def tabulated(rng, t, values):
    """Add the smooth error of a calculation that has not quite converged, and round."""
    wave = np.cos(rng.uniform(2, 9) * t + rng.uniform(0, 6))
    error = 10 ** rng.uniform(-5, -3) * np.abs(values).max() * turns(rng) * wave
    return printed(values + error, f".{rng.integers(4, 7)}f")


def reaction(rng, variant):
    """One small element of a reactive S-matrix, whose phase turns with the entrance momentum.

    A clear resonance stands on a broad one, and on a direct term with a phase of its own. Each
    channel that opens leaves a cusp, a small step, and a weak narrow pole just below its threshold.
    """
    t = grid(rng, rng.integers(40, 60), variant)
    entrance, step = -(10 ** rng.uniform(-2.5, -1.3)), 1 / len(t)
    clear = rng.uniform(0.35, 0.6) - 1j * rng.uniform(0.05, 0.1)
    broad = clear + rng.uniform(-0.15, 0.15) - 1j * rng.uniform(0.08, 0.2)
    thresholds = clear.real + np.array([-1, 1]) * rng.uniform(0.17, 0.3, 2)
    weak = thresholds - step * (rng.uniform(0.1, 1, 2) + 1j * 10 ** rng.uniform(-2, -0.7, 2))
    poles = np.r_[clear, broad, weak]
    strengths = np.r_[
        poles[:2].imag * rng.uniform(0.3, 0.7, 2), step * 10 ** rng.uniform(-3, -2, 2)
    ]
    strengths = strengths * turns(rng, 4)
    size, reach = 10 ** rng.uniform(-1.2, -0.6), rng.uniform(8, 22)

    def envelope(z):
        k = momentum(z, entrance)
        return size * np.sqrt(k) * np.exp(-1j * reach * k)

    direct = rng.uniform(0.3, 1) * turns(rng) * np.exp(1j * rng.uniform(-8, 8) * t)
    cusps = momentum(t[:, None], thresholds) @ (10 ** rng.uniform(-2, -0.7, 2) * turns(rng, 2))
    steps = (t[:, None] > thresholds) @ (10 ** rng.uniform(-4, -2.5, 2) * turns(rng, 2))
    values = envelope(t) * (direct + cusps + steps + (strengths / (t[:, None] - poles)).sum(axis=1))

    def near(guess, _):
        k = np.abs(poles - guess).argmin()
        return poles[k], strengths[k] * envelope(poles[k])

    return Case(t, tabulated(rng, t, values), near, clear=clear)


def partial_wave(rng, variant):
    """An elastic amplitude T from a K-matrix of three channels, with up to three resonances.

    The second channel opens inside the range. The third has an unstable particle, so that its
    branch point lies below the axis.
    """
    t, count, wave = grid(rng, rng.integers(50, 130), variant), rng.integers(4), rng.integers(3)
    entrance = -(10 ** rng.uniform(-2.7, -1.5))
    openings = [
        entrance,
        rng.uniform(0.3, 0.7),
        rng.uniform(0.2, 0.6) - 1j * rng.uniform(0.04, 0.1),
    ]
    masses = rng.uniform(0.15, 0.9, count)
    couplings = rng.uniform([0.15, -0.15, -0.15], [0.3, 0.15, 0.15], (count, 3))
    smooth = rng.normal(size=(3, 3)) * 0.15

    def amplitude(z):
        k = momentum(z, np.array(openings))
        k[0] *= (k[0] ** 2 / (k[0] ** 2 + 0.15)) ** wave
        matrix = (couplings.T / (masses - z)) @ couplings + smooth + smooth.T
        return k[0] * np.linalg.solve(np.eye(3) - 1j * matrix * k, matrix)[0, 0]

    def near(guess, _):
        """Take secant steps to a zero of 1/T."""
        a, b = guess, guess + 1e-6
        for _ in range(12):
            residue = (b - a) / (1 / amplitude(b) - 1 / amplitude(a))
            a, b = b, b - residue / amplitude(b)
            if abs(b - a) < 1e-11:
                return b, residue
            if not abs(b - guess) < 1:
                break
        return None

    return Case(t, tabulated(rng, t, np.array([amplitude(x) for x in t])), near)
