"""Follows the hard-sphere model's Regge poles as the wave number grows."""

from fractions import Fraction

import exactpade
from exactpade.models import HardSphereJ

# Worker processes may import this file again, so the work is guarded.
if __name__ == "__main__":
    wave_numbers = [1 + Fraction(j, 100) for j in range(10)]
    values = [HardSphereJ(k=k).samples(range(40)).values for k in wave_numbers]
    result = exactpade.sweep(wave_numbers, range(40), values)
    print(result)

    resonance = min(result.trajectories, key=lambda found: found.points[0].uncertainty)
    for point in resonance.points:
        position = complex(point.position)
        true = HardSphereJ(k=point.parameter).pole_near(position)
        error = abs(position - complex(true.position))
        print(f"k = {float(point.parameter):.2f}: J = {position:.9f}, off by {error:.0e}")
        assert error < 1e-8
