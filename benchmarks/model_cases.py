"""Seeded noisy samples of functions whose poles are known."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exactpade import ExactPadeError
from exactpade.models import Coulomb, HardSphereE, HardSphereJ, Model

Pole = tuple[complex, complex]


@dataclass
class Case:
    nodes: np.ndarray
    values: np.ndarray
    true_pole_near: Callable[[complex, complex], Pole | None]
    """Takes a reconstructed pole and its residue."""
    noise_level: float | None = None
    """An honest error bar, for the cases in which the user states one."""
    multiple: tuple[complex, int] | None = None
    """The position and the order of a multiple pole."""
    clear: complex | None = None
    """The pole of a resonance that is plain to the eye."""

    def is_known(self, point: complex) -> bool:
        """Say whether `true_pole_near` knows every pole about this point."""
        return True

    def scale(self, pole: complex) -> float:
        """The distance from the nearest node, but at least the node spacing there."""
        distances = np.abs(self.nodes - pole)
        return max(distances.min(), np.abs(np.gradient(self.nodes))[distances.argmin()])


def from_model(model: Model, nodes, envelope=np.ones_like):
    values = np.array([complex(model(x, digits=17)) for x in nodes]) * envelope(nodes)

    def near(guess, residue):
        # The search is slow, and these models have no such residue beside the nodes.
        doublet = abs(residue) < 1e-4 and np.abs(nodes - guess).min() < 3 * (nodes[1] - nodes[0])
        if doublet or abs(guess - nodes.mean()) > 2 * np.ptp(nodes):
            return None
        try:
            found = model.pole_near(guess, digits=16)
        except ExactPadeError:
            return None
        position = complex(found.position)
        return position, complex(found.residue) * complex(envelope(np.array(position)))

    return nodes, values, near


def sphere_parameters(rng):
    return {"d": round(rng.uniform(2.5, 5), 1), "omega": round(rng.uniform(1, 6), 1)}


def sphere(rng, absorbing=False):
    k = round(rng.uniform(0.8, 2), 2)
    nodes = np.arange(float(int(20 * k * rng.uniform(1.4, 2.4))))
    model = HardSphereJ(k=k, **sphere_parameters(rng))
    if not absorbing:
        return from_model(model, nodes)
    reach = 20 * k * rng.uniform(0.7, 1.2)
    return from_model(model, nodes, lambda x: 0.3 * np.exp(-((x / reach) ** 2)))


def sphere_energy(rng):
    model = HardSphereE(J=int(rng.integers(6, 13)), **sphere_parameters(rng))
    low = rng.uniform(90, 190)
    return from_model(model, np.linspace(low, low + rng.uniform(60, 160), rng.integers(25, 70)))


def coulomb(rng):
    return from_model(Coulomb(eta=round(rng.uniform(0.5, 4), 2)), np.arange(rng.uniform(15, 45)))


def resonances(rng, unitary):
    """One to five resonances, some a thousandth of a step wide, on a chirped background."""
    count = int(rng.integers(30, 80))
    steps = np.arange(count) + rng.uniform(-0.3, 0.3, count) * rng.integers(2)
    unit, offset = 10 ** rng.uniform(-3, 3), rng.uniform(0, 200)
    poles = rng.uniform(0.1, 0.9, rng.integers(1, 6)) * count + 0j
    poles -= 1j * 10 ** rng.uniform(-3, 0.7, len(poles))
    slope, bend, cubic = rng.uniform(-1, 1), rng.uniform(-0.5, 0.5), rng.uniform(-2, 2)
    strengths = 2 * poles.imag * rng.uniform(0.1, 1, len(poles))
    strengths = strengths * np.exp(2j * np.pi * rng.random(len(poles)))

    def background(t):
        return np.exp(1j * (slope * t + bend * t**2 / count + cubic * (t / count) ** 3))

    if unitary:
        values = ((steps[:, None] - poles.conj()) / (steps[:, None] - poles)).prod(axis=1)
        others = poles[:, None] - poles + np.eye(len(poles))
        strengths = ((poles[:, None] - poles.conj()) / others).prod(axis=1)
    else:
        values = 0.4 * np.exp(-((steps / count) ** 2))
        values = values + (strengths / (steps[:, None] - poles)).sum(axis=1)

    def near(guess, _):
        k = np.abs((poles + offset) * unit - guess).argmin()
        return (poles[k] + offset) * unit, strengths[k] * background(poles[k]) * unit

    return (steps + offset) * unit, values * background(steps), near


def gaussian(rng, count):
    return rng.normal(size=count) + 1j * rng.normal(size=count)


def printed(values, form):
    return np.array(
        [complex(float(format(v.real, form)), float(format(v.imag, form))) for v in values]
    )


def spoiled(rng, values, spoiler, digits):
    """Keep so many digits under random noise (0), fixed decimals (1) or significant digits (2)."""
    if spoiler == 0:
        count = len(values)
        return values + 10.0**-digits * (rng.random(count) - 0.5 + 1j * (rng.random(count) - 0.5))
    return printed(values, f".{digits}f" if spoiler == 1 else f".{digits - 1}e")


def computed(build):
    """Make a family with 5 to 15 good digits."""

    def family(rng, variant):
        nodes, values, near = build(rng)
        digits = int(rng.integers(5, 16))
        return Case(nodes, spoiled(rng, values, variant % 3, digits), near)

    return family
