"""Times the proved S-matrix of a potential, beside SciPy's solve_ivp with a secant search.

Usage: python benchmarks/potentials.py [NAME ...]. Times are the processor's, on one thread.

The peer works in doubles and proves nothing. It is given a guess 0.1 from each pole, and cannot
tell whether it has missed any.
"""

import cmath
import math
import resource
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import newton

import exactpade
from exactpade.models import Potential

K = 141.425
TOLERANCE = 1e-13
POTASSIUM = Potential("0.8*E*(r^-12 - r^-6)", E=f"{K}^2", energy=f"{K}^2", mass="1/2")
BARRIER = Potential("7.5*r^2*exp(-r)", l=0)
HELIUM = Potential(
    "[[21.1/r*e, c], [c, 21.1/r*e - 12.1*e]]",
    e="exp(-r/0.678)",
    c="0.17*exp(-r/0.667)",
    mass=6089,
    energy="17.5/27.2114",
    thresholds=[0, "16.8/27.2114"],
    element=(1, 2),
)


def carried(coefficient, start, end, state):
    """Integrate u″ = coefficient(r)·u along a straight line in complex r."""

    def slope(t, y):
        return (end - start) * np.array([y[1], coefficient(start + t * (end - start)) * y[0]])

    state = np.array(state, complex)
    return solve_ivp(slope, (0, 1), state, "DOP853", rtol=TOLERANCE, atol=1e-300).y[:, -1]


def semiclassical_wave(coefficient, r, sign):
    """Return u′/u of a wave far out, to first order in the wavelength."""
    change = (coefficient(r * 1.0001) - coefficient(r * 0.9999)) / (0.0002 * r)
    return sign * 1j * cmath.sqrt(-coefficient(r)) - change / (4 * coefficient(r))


def of_potassium(momentum):
    return lambda r: K * K * (0.8 * (r**-12 - r**-6) - 1) + momentum * (momentum + 1) / r**2


def potassium_mismatch(momentum):
    """Compare u′/u of the regular and of the outgoing solution, near the turning point."""
    q, meeting, far = of_potassium(momentum), 1.15 + 0.1j, 1.5 + 0.6j
    inner = carried(q, 0.76, meeting, [1, cmath.sqrt(q(0.76))])
    outer = carried(q, far, meeting, [1, semiclassical_wave(q, far, 1)])
    return (inner[1] * outer[0] - outer[1] * inner[0]) / (inner[0] * outer[0]) * _scale(inner)


def _scale(state):
    """Remove the poles that u′/u has where u vanishes."""
    return state[0] / (state[1] - 1j * K * state[0])


def barrier_mismatch(energy):
    k, far = cmath.sqrt(2 * energy), 45 * cmath.exp(0.45j)

    def q(r):
        return 15 * r * r * cmath.exp(-r) - 2 * energy

    return carried(q, far, 0, np.array([1, 1j * k]) * cmath.exp(1j * k * far))[0]


def potassium_wave(momentum):
    """Only the integration, out to r = 20. Matching there leaves an error of 4e-6."""
    q = of_potassium(momentum)
    start = max(0.76, 0.7 * momentum / K)
    return carried(q, start, 20, [1, math.sqrt(abs(q(start)))])


def timed(function):
    started = time.process_time()
    return function(), time.process_time() - started


def poles(name, model, mismatch, **region):
    found, seconds = timed(lambda: exactpade.locate(model, **region))
    _, verifying = timed(lambda: exactpade.verify(found.to_json()))
    exact = [complex(pole.position) for pole in found.poles]
    rough, peer = timed(lambda: [newton(mismatch, p + 0.1, tol=1e-11, disp=False) for p in exact])
    error = max(abs(a - b) / abs(b) for a, b in zip(rough, exact, strict=True))
    print(f"{name}: {len(exact)} poles in {seconds:.1f} s, verified in {verifying:.1f} s", end="")
    print(f"; the peer takes {peer:.1f} s, with an error of {error:.0e}")


def waves():
    _, seconds = timed(lambda: POTASSIUM.samples(range(400)))
    _, peer = timed(lambda: [potassium_wave(momentum) for momentum in (0, 200, 399)])
    print(f"K + HBr: 400 waves in {seconds:.1f} s; the peer takes {peer / 3:.1f} s for each wave")


def two_channels():
    print(f"He+ + Ne: 111 waves in {timed(lambda: HELIUM.samples(range(111)))[1]:.1f} s")


def two_channel_poles():
    found, seconds = timed(lambda: exactpade.locate(HELIUM, rectangle=(89.8 - 0.2j, 95 + 1.5j)))
    print(f"He+ + Ne: {found.summary()} in {seconds:.0f} s")
    print(*(f"  {pole.position:.11f}" for pole in found.poles), sep="\n")


RUNS = {
    "regge": lambda: poles("K + HBr", POTASSIUM, potassium_mismatch, disc=(179 + 28j, 10)),
    "energy": lambda: poles("barrier", BARRIER, barrier_mismatch, rectangle=(3 - 4j, 6 + 0.5j)),
    "waves": waves,
    "channels": two_channels,
    "channel-poles": two_channel_poles,
}

if __name__ == "__main__":
    for run in sys.argv[1:] or RUNS:
        RUNS[run]()
    print(f"memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
