"""Model potentials, and closed forms in mpmath that owe nothing to the package."""

import csv

import mpmath
from helpers import ROOT, to_mp

from exactpade.core.disc import centre_of
from exactpade.models import Potential

DEPTHS, THRESHOLDS = [[-4, 1.5], [1.5, -7]], [0, 2]


def barrier(**options):
    return Potential("7.5*r^2*exp(-r)", l=0, **options)


def potassium():
    return Potential("0.8*E*(r^-12 - r^-6)", E="141.425^2", energy="141.425^2", mass="1/2")


def orbiting():
    return Potential("800*(r^-12 - 2*r^-6)", energy=400, mass="1/2")


def oxygen():
    nuclear = "-10/(1 + exp((r - 1.35*s)/0.618)) - 23.4*I/(1 + exp((r - 1.23*s)/0.552))"
    sphere = "Piecewise((Z*(3 - r^2/s^2)/(2*s), r < s), (Z/r, True))"
    constants = {"s": "5.556431071665409", "Z": "161.27552", "mass": "0.24357481019474342"}
    return Potential(f"{nuclear} + {sphere}", energy=35, **constants)


def noro_taylor(**options):
    matrix = [["-f", "-7.5*f"], ["-7.5*f", "7.5*f"]]
    return Potential(matrix, f="r^2*exp(-r)", thresholds=[0, "0.1"], l=0, **options)


def helium(**options):
    matrix = "[[21.1/r*e, c], [c, 21.1/r*e - 12.1*e]]"
    parts = {"e": "exp(-r/0.678)", "c": "0.17*exp(-r/0.667)"}
    energies = {"energy": "17.5/27.2114", "thresholds": [0, "16.8/27.2114"]}
    return Potential(matrix, mass=6089, **parts, **energies, **options)


def case(name):
    """Return a file of tests/cases as a dict from the node's text to the value."""
    with (ROOT / "tests" / "cases" / name).open() as file:
        return {x: complex(float(re), float(im)) for x, re, im in list(csv.reader(file))[1:]}


def assert_holds(disc, value, digits):
    """The disc holds the value, and is as small as so many digits need."""
    radius = mpmath.mpf(disc.rad.numerator) / disc.rad.denominator
    assert abs(to_mp(centre_of(disc)) - value) <= radius
    assert radius <= 10 * mpmath.mpf(10) ** -digits * abs(value)


def riccati(sign, momentum, z):
    """Return the free wave that goes as exp(±i(z − lπ/2)); for sign 0, the regular one."""
    order, factor = momentum + mpmath.mpf(1) / 2, mpmath.sqrt(mpmath.pi * z / 2)
    if not sign:
        return factor * mpmath.besselj(order, z)
    return factor * (sign * 1j * mpmath.besselj(order, z) - mpmath.bessely(order, z))


def with_slope(sign, momentum, k, r):
    z = k * r
    value = riccati(sign, momentum, z)
    return value, k * (riccati(sign, momentum - 1, z) - momentum / z * value)


def square_well(momentum, energy, depth=5, radius=2, k=None):
    k = mpmath.sqrt(2 * energy) if k is None else k
    u, slope = with_slope(0, momentum, mpmath.sqrt(2 * (energy + depth)), radius)
    (inward, d_in), (outward, d_out) = (with_slope(s, momentum, k, radius) for s in (-1, 1))
    return (inward * slope - d_in * u) / (outward * slope - d_out * u)


def exponential(k, depth=3):
    """V = −depth·exp(−r), for l = 0."""
    a = mpmath.sqrt(2 * depth)

    def jost(k):
        return a ** (2j * k) * mpmath.gamma(1 - 2j * k) * mpmath.besselj(-2j * k, 2 * a)

    return jost(-k) / jost(k)


def coulomb_with_inverse_square(momentum, k, charge, strength):
    """The nuclear S of V = charge/r + strength/r², for a mass of 1."""
    eta = charge / k
    moved = mpmath.sqrt((momentum + 0.5) ** 2 + 2 * strength) - 0.5

    def pure(order):
        return mpmath.gamma(order + 1 + 1j * eta) / mpmath.gamma(order + 1 - 1j * eta)

    return mpmath.expjpi(momentum - moved) * pure(moved) / pure(momentum)


def coupled_wells(depths, thresholds, energy, k, radius=1):
    """Return the S-matrix for l = 0, given each k. V is the matrix `depths` inside the radius."""
    squares, vectors = mpmath.eigsy(mpmath.matrix(depths) + mpmath.diag(thresholds))
    inside = [mpmath.sqrt(2 * (energy - square)) for square in squares]
    u = vectors * mpmath.diag([mpmath.sin(q * radius) / q for q in inside])
    slope = vectors * mpmath.diag([mpmath.cos(q * radius) for q in inside])

    def amplitudes(sign):
        """Of the waves exp(±ikr)/√k in each solution."""
        scale = mpmath.diag([mpmath.sqrt(x) * mpmath.expj(-sign * x * radius) for x in k])
        return scale * (u + mpmath.diag([sign / (1j * x) for x in k]) * slope)

    return -amplitudes(1) * amplitudes(-1) ** -1


def wells(depths=DEPTHS, thresholds=THRESHOLDS, **options):
    matrix = [[f"Piecewise(({depth}, r < 1), (0, True))" for depth in row] for row in depths]
    return Potential(matrix, thresholds=thresholds, l=0, **options)


def wave_numbers(energy, signs, thresholds=THRESHOLDS):
    roots = [1j * mpmath.sqrt(2 * (threshold - energy)) for threshold in thresholds]
    return [root if sign == "+" else -root for root, sign in zip(roots, signs, strict=True)]
