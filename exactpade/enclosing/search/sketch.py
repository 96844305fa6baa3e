"""The regression of proofs/09-noise-and-several-poles.md in doubles, to guide the choices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from ...core.balls import working_precision
from ...numerics.grid import Complexes, Reals
from ...trusted.true_pole.claims import MAX_PIVOTS, TruePoleClaims

# Doubles cannot see errors below this part of the values, so the sketch takes them to be this.
_RESOLUTION = 1e-12
_HUGE = 1e100


@dataclass(frozen=True)
class Sketch:
    """Samples in the unit disc, in units of the bound."""

    nodes: Complexes
    gaps: Reals
    """1 − |node|², which rounding the node would spoil at the rim."""
    values: Complexes
    factors: Reals
    """The modulus of the factor that takes the phase out."""
    errors: Reals
    sigma: Reals

    @classmethod
    def of(cls, posed: TruePoleClaims) -> "Sketch":
        """Round the samples in the disc, in the order of `Hypothesis.inside`."""
        problem, bound, noise = posed.problem, posed.hypothesis.bound, posed.noise
        inside = posed.hypothesis.inside(problem)
        with working_precision(128):
            factors = problem.weights()

            def rounded(numbers: list[acb]) -> Complexes:
                parts = np.array([complex(number) for number in numbers]).view(float)
                return np.asarray(np.nan_to_num(parts).clip(-_HUGE, _HUGE).view(complex))

            scaled = [(j, factors[j] / bound) for j in inside]
            return cls(
                np.array([complex(point) for point in inside.values()]),
                np.array([max(float(arb(1 - t.norm())), 1 / _HUGE) for t in inside.values()]),
                rounded([unit * problem.samples.values[j].ball() for j, unit in scaled]),
                np.abs(rounded([factors[j] for j in inside])).clip(1 / _HUGE),
                np.abs(rounded([unit * posed.data_error[j] for j, unit in scaled])),
                np.abs(rounded([unit * (noise.sigma[j] if noise else 0) for j, unit in scaled])),
            )

    def subset(self, is_kept: NDArray[np.bool_]) -> "Sketch":
        """Keep the samples that are marked."""
        return Sketch(*(column[is_kept] for column in vars(self).values()))

    @property
    def scales(self) -> Reals:
        """The size of each sample's error, as far as doubles can resolve it."""
        floor = _RESOLUTION * np.maximum(abs(self.values), 1)
        return np.asarray(np.maximum(self.errors + self.sigma, floor))

    def pivots(self, scales: Reals) -> list[int] | None:
        """Choose nodes until their basis leaves a negligible tail; None if too many are needed."""
        chosen: list[int] = []
        tails = -np.log(scales) - np.log(self.gaps) / 2
        # The tail's cost is multiplied by the noise's norm, which grows as √N, and it has N terms.
        while tails.max() > np.log(0.05 / len(tails)):
            if len(chosen) == MAX_PIVOTS:
                return None
            chosen.append(k := int(tails.argmax()))
            squares = abs(self.nodes - self.nodes[k]) ** 2
            with np.errstate(divide="ignore"):
                tails += np.log(squares / (squares + self.gaps * self.gaps[k])) / 2
        return chosen or [0]

    def basis(self, pivots: list[int]) -> Complexes:
        """Return the orthonormal basis of these pivots: a column for each function."""
        columns, rest = [], np.ones_like(self.nodes)
        for k in pivots:
            offsets = self.nodes - self.nodes[k]
            rest = rest / (self.gaps[k] - self.nodes[k].conjugate() * offsets)
            columns.append(rest * np.sqrt(self.gaps[k]))
            rest = rest * offsets
        return np.array(columns).T


class Response(NamedTuple):
    """The weights that locate each pole, a row for each, and their leaks."""

    weights: Reals
    leaks: Reals


class Ridge:
    """Discounts what an analytic function of a given size can explain."""

    def __init__(self, nodes: Complexes, basis: Complexes, scales: Reals) -> None:
        self.nodes, self.scales = nodes, scales
        self._modes, self._gains, _ = np.linalg.svd(basis / scales[:, None], full_matrices=False)

    def whiten(self, columns: Complexes, size: float = 1) -> Complexes:
        """Transform columns of values so that errors and analytic part have unit covariance."""
        return self._discount(columns / self.scales[:, None], size)

    def _discount(self, columns: Complexes, size: float) -> Complexes:
        lost = 1 - 1 / np.hypot(1, size * self._gains)
        return np.asarray(
            columns - self._modes @ (lost[:, None] * (self._modes.conj().T @ columns))
        )

    def response(self, guesses: Complexes, size: float) -> Response:
        """Return the moduli of the weights for the double poles."""
        fractions = 1 / (self.nodes[:, None] - guesses)
        columns = self.whiten(np.hstack([fractions, fractions**2]), size)
        lengths = np.linalg.norm(columns, axis=0) + 1 / _HUGE
        rows = (np.linalg.pinv(columns / lengths) / lengths[:, None])[len(guesses) :]
        leaks = (rows @ self._modes) * self._gains / np.hypot(1, size * self._gains)
        weights = abs(self._discount(rows.conj().T, size)).T / self.scales
        return Response(weights, np.linalg.norm(leaks, axis=1))
