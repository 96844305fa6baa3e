"""A rational function as Σ w_j·f_j/(t − t_j) over Σ w_j/(t − t_j), in doubles."""

from dataclasses import dataclass

import numpy as np

from .grid import Complexes


@dataclass(frozen=True)
class Barycentric:
    """Support points, values and weights. `lost` says how far deg P and deg Q fall short."""

    support: Complexes
    values: Complexes
    weights: Complexes
    lost: tuple[int, int] = (0, 0)

    def __call__(self, points: Complexes) -> Complexes:
        differences = points[:, None] - self.support
        rows, columns = np.nonzero(differences == 0)
        differences[rows, columns] = np.inf
        with np.errstate(all="ignore"):
            cauchy = 1 / differences
            result = (cauchy @ (self.weights * self.values)) / (cauchy @ self.weights)
        # A support point with no weight is not interpolated.
        sizes = np.abs(self.weights)
        held = sizes[columns] > 1e-14 * sizes.max()
        result[rows[held]] = self.values[columns[held]]
        return np.asarray(result)

    def poles(self) -> Complexes:
        """Return the roots of the denominator."""
        return _roots(self.support, self.weights, self.lost[1])

    def zeros(self) -> Complexes:
        """Return the roots of the numerator."""
        return _roots(self.support, self.weights * self.values, self.lost[0])


def _roots(support: Complexes, weights: Complexes, at_infinity: int) -> Complexes:
    """Solve Σ w_j/(t − t_j) = 0.

    In y = 1/(t − t_k), for the heaviest support point t_k, this is an ordinary eigenvalue
    problem with bounded entries, two to five times cheaper than the usual arrowhead pencil.
    """
    if len(support) - at_infinity <= 1:
        return np.zeros(0, complex)
    heaviest = int(np.abs(weights).argmax())
    others = np.arange(len(support)) != heaviest
    offsets = support[others] - support[heaviest]
    if at_infinity:
        # The weights sum to zero, so multiplying by t − t_k removes one term and one such root.
        return _roots(support[others], weights[others] * offsets, at_infinity - 1)
    if not weights[heaviest]:
        return np.zeros(0, complex)
    update = np.sqrt(weights[others] / (offsets * weights[heaviest]))
    mapped = np.linalg.eigvals(np.diag(1 / offsets) + np.outer(update, update))
    return np.asarray(support[heaviest] + 1 / mapped[np.abs(mapped) > 1e-150])
