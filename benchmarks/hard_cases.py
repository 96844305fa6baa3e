"""Families of cases that mislead simple labels. Each takes a generator and a variant number."""

import mpmath
import numpy as np
from model_cases import (
    Case,
    from_model,
    gaussian,
    printed,
    resonances,
    sphere,
    sphere_parameters,
    spoiled,
)

from exactpade.models import HardSphereJ


def among(poles, residues):
    """Return the look-up for a list of known poles."""

    def near(guess, _):
        if not len(poles):
            return None
        k = np.abs(poles - guess).argmin()
        return poles[k], residues[k]

    return near


def pole_sum(nodes, poles, residues):
    return (residues / (nodes[:, None] - poles)).sum(axis=1)


def peaks(rng, count, low, high, widths):
    """Return poles between `low` and `high`, with peaks of height 0.2 to 1."""
    poles = rng.uniform(low, high, count) + 1j * rng.choice([-1, 1]) * 10 ** rng.uniform(
        *widths, count
    )
    return poles, poles.imag * rng.uniform(0.2, 1, count) * np.exp(2j * np.pi * rng.random(count))


def measured(rng, variant):
    """One to three well-sampled resonances under noise of 1e-5 to 1e-3; a third have a delay."""
    t = np.linspace(-1, 1, rng.integers(50, 220))
    poles, residues = peaks(rng, rng.integers(1, 4), -0.7, 0.7, (-1.7, -0.6))
    delay = rng.uniform(-8, 8) if variant % 3 == 2 else 0
    background = rng.uniform(0, 1) + (variant % 3 == 1) * 0.2 * np.cos(2 * t + rng.uniform(0, 6))
    values = (background + pole_sum(t, poles, residues)) * np.exp(1j * delay * t)
    values += 10 ** -rng.choice([3, 3, 3.5, 4, 5]) * gaussian(rng, len(t))
    unit = 10 ** rng.uniform(-3, 0)
    near = among(5 + unit * poles, unit * residues * np.exp(1j * delay * poles))
    return Case(5 + unit * t, values, near)


def noisy_scattering(rng, variant):
    """The hard sphere and the resonances on a chirp, under noise of 1e-4 to 1e-3."""
    nodes, values, near = sphere(rng) if variant % 3 == 0 else resonances(rng, variant % 3 == 1)
    noise = 10 ** rng.uniform(-4, -3) * gaussian(rng, len(nodes))
    return Case(nodes, values + noise, near)


def tails(rng, variant):
    """Partial waves that end in exact 1s, or 0s. Half of the cases state their rounding."""
    k, zeros = round(rng.uniform(0.7, 1.3), 2), variant % 3 == 2
    digits = int(rng.choice([6, 8, 10, 12, 16, 16]))
    model = HardSphereJ(k=k, **sphere_parameters(rng))
    nodes, values, near = from_model(model, np.arange(float(int(20 * k * rng.uniform(3, 7)))))
    values = printed(values - zeros, f".{digits}f")
    if zeros:
        # With more than half of the values 0, the approximant is 0.
        count = int(np.count_nonzero(values) * rng.uniform(1.2, 1.9))
        nodes, values = nodes[:count], values[:count]
    return Case(nodes, values, near, noise_level=10.0 ** -min(digits, 15) if variant % 2 else None)


def log_sweep(rng, variant):
    """A transfer function over 3 to 7 decades, with an error relative to each value."""
    decades = rng.uniform(3, 7)
    nodes = np.logspace(1, 1 + decades, rng.integers(40, 100))
    corners = 10 ** rng.uniform(1.3, 0.7 + decades, rng.integers(2, 5))
    angles = 10 ** rng.uniform(-2, 0, rng.integers(0, min(3, len(corners))))
    pairs = corners[: len(angles)] * np.exp(1j * angles)
    poles = np.r_[pairs, -pairs.conj(), 1j * corners[len(angles) :]]
    zeros = 1j * 10 ** rng.uniform(1.3, 0.7 + decades, rng.integers(0, 2))

    def numerator(x):
        return (1 - x[:, None] / zeros).prod(axis=1)

    others = (1 - poles[:, None] / poles + np.eye(len(poles))).prod(axis=1)
    values = numerator(nodes) / (1 - nodes[:, None] / poles).prod(axis=1)
    digits = int(rng.integers(5, 14))
    if variant % 2:
        values = values * (1 + 10.0**-digits * gaussian(rng, len(nodes)))
    else:
        values = printed(values, f".{digits - 1}e")
    return Case(nodes, values, among(poles, -poles * numerator(poles) / others))


def graded(rng, variant):
    """A Fermi function, tanh or sech, whose endless row of poles the grid resolves in part."""
    steep = 10 ** rng.uniform(1, 3.3)
    side = np.geomspace(
        rng.uniform(0.05, 0.3) / steep, 10 ** rng.uniform(0, 1), rng.integers(25, 65)
    )
    nodes, k = np.r_[-side[::-1], side], np.arange(-20000, 20000)
    x, poles = np.clip(steep * nodes, -700, 700), 1j * np.pi * (2 * k + 1) / steep
    values, residues = [
        (1 / (1 + np.exp(x)), -np.ones(len(k))),
        (np.tanh(x / 2), 2 * np.ones(len(k))),
        (1 / np.cosh(x / 2), -2j * (-1.0) ** k),
    ][variant % 3]
    if variant % 2:
        values = spoiled(rng, values + 0j, rng.integers(3), int(rng.integers(6, 15)))
    return Case(nodes, values + 0j, among(poles, residues / steep))


def cuts(rng, variant):
    """Up to two poles beside a branch point: outside the range, in it, or off the axis."""
    nodes = np.linspace(0, 1, rng.integers(30, 110))
    start, off = (
        -(10 ** rng.uniform(-2.5, -0.3)),
        rng.uniform(0.2, 0.8) - 1j * 10 ** rng.uniform(-1.5, -0.5),
    )
    inside, band = rng.uniform(0.1, 0.3), rng.uniform(1, 4)
    if variant % 5 == 4:
        nodes = 1j * np.pi * (2 * np.arange(len(nodes)) + 1) / rng.uniform(5, 50)
    background = [
        lambda x: np.sqrt(x - start),
        lambda x: 0.3 * np.log(x - start),
        lambda x: 1j * np.sqrt(x - inside + 0j),
        lambda x: np.sqrt(-1j * (x - off)),
        lambda x: 2 / (x + np.sqrt(x - band) * np.sqrt(x + band)),
    ][variant % 5]
    poles, residues = peaks(rng, rng.integers(0, 3), 0.4, 0.9, (-2, -0.9))
    if variant % 5 == 4:
        poles = band * rng.uniform(1.3, 2, len(poles)) * np.array([1, -1])[: len(poles)] + 0j
        residues = rng.uniform(0.2, 1, len(poles))
    values = background(nodes) + pole_sum(nodes, poles, residues) + 0j
    values = spoiled(rng, values, rng.integers(3), int(rng.integers(5, 17)))
    return Case(nodes, values, among(poles, residues))


def multiple_poles(rng, variant):
    """A double or triple pole, rounded to 6 to 15 digits, with up to two simple ones."""
    nodes, order = np.linspace(0, 2, rng.integers(25, 80)), 3 if variant % 4 == 3 else 2
    poles, residues = peaks(rng, rng.integers(1, 4), 0.3, 1.7, (-1.4, -0.5))
    ratio = poles[0].imag / (nodes - poles[0])
    values = pole_sum(nodes, poles, residues) + rng.uniform(0.3, 3) * ratio**order
    values += (variant % 3 == 2) * 0.3 * np.exp(-nodes)
    values = spoiled(rng, values, rng.integers(3), int(rng.integers(6, 16)))
    return Case(nodes, values, among(poles[1:], residues[1:]), multiple=(poles[0], order))


def few_samples(rng, variant):
    """One or two resonances in 8 to 20 samples; half of the cases have a curved background."""
    nodes = np.linspace(0, 1, rng.integers(8, 21))
    poles, residues = peaks(rng, rng.integers(1, 3), 0.2, 0.8, (-1.7, -0.7))
    values = pole_sum(nodes, poles, residues) + 0.5 * np.exp(1j * (variant % 2) * nodes)
    values = spoiled(rng, values, rng.integers(3), int(rng.integers(4, 13)))
    return Case(nodes, values, among(poles, residues))


def many_digits(rng, variant):
    """20 to 40 digits, more than doubles hold: the hard sphere, or a pole beside a cut."""
    digits = int(rng.integers(20, 41))
    if variant % 2:
        model = HardSphereJ(k=round(rng.uniform(0.8, 1.5), 2), **sphere_parameters(rng))
        nodes, _, near = from_model(model, np.arange(float(rng.integers(35, 60))))
        return Case(nodes, model.samples(nodes, digits=digits).values, near)
    nodes, start = np.arange(float(rng.integers(30, 70))), -(10 ** rng.uniform(-0.5, 1.5))
    poles, residues = peaks(rng, 1, 5, 25, (-0.5, 0.7))
    with mpmath.workdps(digits):
        values = [
            mpmath.sqrt(mpmath.mpf(x) - start) + residues[0] / (mpmath.mpf(x) - poles[0])
            for x in nodes
        ]
        return Case(
            nodes, [str(v).replace(" ", "").strip("()") for v in values], among(poles, residues)
        )
