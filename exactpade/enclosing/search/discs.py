"""Chooses a disc and a bound about a fitted pole. All of it is a guess."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...numerics.grid import Complexes, Reals
from ...trusted.true_pole.claims import MAX_POLES
from .sketch import Ridge, Sketch

# The bound is this many times the largest value of the fit on the rim.
MARGIN = 1.5
# No fitted pole may be within this factor of the rim.
_CLEARANCE = 1.2
# The smallest disc assumes least, so it is taken if it is within this factor of the best.
_GOOD_ENOUGH = 1.2
_DEVIATIONS, _MAX_SAMPLES, _RADII = 7, 400, 12
_RIM = np.exp(2j * np.pi * np.arange(720) / 720)


class Candidate(NamedTuple):
    """A disc, the slope of a linear phase, and what the fit says of them."""

    centre: complex
    radius: float
    slope: float
    bound: float
    poles: Complexes


@dataclass(frozen=True)
class FittedFunction:
    """A fit, and the size of the noise at its nodes."""

    at: Callable[[Complexes], Complexes]
    slope: Callable[[float], float]
    """The derivative of the phase that may be taken out."""
    poles: Complexes
    residues: Complexes
    is_true: list[bool]
    nodes: Complexes
    noise: Reals

    def candidate(self, centre: complex, radius: float) -> Candidate:
        """Count the poles in a disc, and bound the fit on its rim."""
        slope = self.slope(centre.real)
        slope = _two_digits(slope) if abs(slope) * radius > 0.1 else 0
        rim = np.asarray(centre + radius * _RIM, complex)
        with np.errstate(all="ignore"):
            largest = (np.abs(self.at(rim)) * np.exp(slope * rim.imag)).max()
        inside = self.poles[abs(self.poles - centre) < radius]
        return Candidate(centre, radius, slope, _two_digits(MARGIN * largest), inside)

    def best_about(self, pole: complex) -> Candidate | None:
        """Return a disc that promises a narrow enclosure of this pole, if any promises one."""
        found = []
        for disc in self._candidates(pole):
            widths, gaps = self._widths(disc), abs(disc.poles[:, None] - disc.poles)
            if (widths < np.where(gaps > 0, gaps, disc.radius).min(axis=0) / 4).all():
                found.append((widths[disc.poles == pole][0], disc))
        least = min((width for width, _ in found), default=0)
        return next((disc for width, disc in found if width <= _GOOD_ENOUGH * least), None)

    def _candidates(self, pole: complex) -> Iterator[Candidate]:
        """Yield discs by increasing radius, up to the nearer end of the data."""
        nodes = self.nodes
        middle = complex(pole.real, np.clip(pole.imag, nodes.imag.min(), nodes.imag.max()))
        distances = np.unique(abs(nodes - middle))
        smallest = max(1.5 * abs(pole - middle), distances[min(3, len(distances) - 1)])
        parts = [(nodes - middle).real, *([(nodes - middle).imag] if np.ptp(nodes.imag) else [])]
        largest = max(2 * smallest, min(min(-part.min(), part.max()) for part in parts))
        for radius in map(_two_digits, np.geomspace(smallest, largest, _RADII)):
            places = -int(np.floor(np.log10(radius / 10)))
            centre = complex(round(middle.real, places), round(middle.imag, places))
            reach = abs(self.poles - centre) / radius
            is_clear = (reach > _CLEARANCE) | ((reach < 1 / _CLEARANCE) & self.is_true)
            disc, held = (
                self.candidate(centre, radius),
                np.unique(nodes[abs(nodes - centre) < radius]),
            )
            is_usable = 0 < disc.bound < np.inf and len(disc.poles) <= min(len(held) / 3, MAX_POLES)
            if is_clear.all() and is_usable and pole in disc.poles and radius <= distances[-1]:
                yield disc

    def _widths(self, disc: Candidate) -> Reals:
        """Predict the radius of the enclosure about each pole."""
        inside = np.flatnonzero(abs(self.nodes - disc.centre) < 0.999 * disc.radius)
        used = inside[:: (stride := 1 + len(inside) // _MAX_SAMPLES)]
        nodes, zeros = (self.nodes[used] - disc.centre) / disc.radius, np.zeros(len(used))
        sigma = self.noise[used] * np.exp(disc.slope * self.nodes[used].imag) / disc.bound
        gaps, values = np.asarray(1 - abs(nodes) ** 2, float), np.zeros_like(nodes)
        sketch = Sketch(nodes, gaps, values, zeros + 1, zeros, sigma / stride**0.5)
        pivots = sketch.pivots(sketch.scales) or list(range(len(nodes)))
        ridge = Ridge(nodes, sketch.basis(pivots), sketch.scales)
        weights, leaks = ridge.response((disc.poles - disc.centre) / disc.radius, 0.5)
        allowances = leaks + _DEVIATIONS * np.linalg.norm(weights * sketch.scales, axis=1)
        residues = abs(self.residues[np.isin(self.poles, disc.poles)])
        residues *= np.exp(disc.slope * disc.poles.imag)
        return np.asarray(allowances * disc.bound * disc.radius**2 / residues)


def _two_digits(number: float) -> float:
    return float(f"{number:.1e}")
