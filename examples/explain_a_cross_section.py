"""Shows that one Regge pole makes the peaks in the hard-sphere model's total cross section."""

from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure

import exactpade
from exactpade.models import HardSphereJ
from exactpade.plots import plot_contributions, plot_total


def peaks(curve):
    """Return the indices of the local maxima."""
    return [j for j in range(1, len(curve) - 1) if curve[j - 1] < curve[j] > curve[j + 1]]


# Worker processes may import this file again, so the work is guarded.
if __name__ == "__main__":
    wave_numbers = [Fraction(97, 100) + Fraction(j, 400) for j in range(43)]
    values = [HardSphereJ(k=k).samples(range(40)).values for k in wave_numbers]
    result = exactpade.sweep(wave_numbers, range(40), values, k="parameter")

    total = np.array([found.total.real for found in result.cross_sections])
    remainder = np.array([found.remainder.real for found in result.cross_sections])
    resonance = min(result.trajectories, key=lambda found: found.points[0].uncertainty)
    for j in peaks(total):
        point = resonance.points[j]
        print(
            f"peak at k = {float(point.parameter):.4f}: the pole is at J = {point.position:.3f}, "
            f"and contributes {point.contribution.real:.1f} of {total[j]:.1f}"
        )
    print(f"The total has {len(peaks(total))} peaks, and the remainder {len(peaks(remainder))}.")
    assert peaks(total)
    assert not peaks(remainder)

    figure = Figure(figsize=(7, 6), layout="constrained")
    above, below = figure.subplots(2, sharex=True)
    plot_total(result, above).set(xlabel="")
    plot_contributions(result, below)
    figure.savefig("cross_section.png")
    print("Wrote cross_section.png")
