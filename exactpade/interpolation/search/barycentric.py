"""A rational function as Σ w_j·f_j/(t − t_j) over Σ w_j/(t − t_j), in doubles."""

from dataclasses import dataclass

import numpy as np

from ...numerics.grid import EPSILON, Complexes, Reals, inverted


@dataclass(frozen=True)
class Barycentric:
    """Support points, values and weights. `lost` says how far deg P and deg Q fall short."""

    support: Complexes
    values: Complexes
    weights: Complexes
    lost: tuple[int, int] = (0, 0)

    def __call__(self, points: Complexes) -> Complexes:
        sides = self.weights * self.values, self.weights
        with np.errstate(all="ignore"):
            sums = _sums(points, self.support, np.column_stack(sides))
            # Away from the nodes, the terms of a sum that has lost degrees cancel.
            if any(self.lost) and (far := np.abs(points) > 2).any():
                for k, (weights, lost) in enumerate(zip(sides, self.lost, strict=True)):
                    support, rest, removed = _deflated(self.support, weights, lost)
                    sums[far, k] = _sums(points[far], support, rest[:, None])[:, 0]
                    sums[far, k] /= (points[far, None] - removed).prod(axis=1)
            result = sums[:, 0] / sums[:, 1]
            if (unsure := np.flatnonzero(~np.isfinite(result))).size:
                result[unsure] = self._at_support(points[unsure])
        return np.asarray(result)

    def _at_support(self, points: Complexes) -> Complexes:
        differences = points[:, None] - self.support
        rows, columns = np.nonzero(np.abs(differences) < 1e-300)
        differences[rows, columns] = np.inf
        cauchy, terms = 1 / differences, self.weights * self.values
        result = (cauchy @ terms) / (cauchy @ self.weights)
        # A support point with no weight is not interpolated.
        sizes = np.abs([self.weights, terms])
        held = (sizes[:, columns] > 1e-14 * sizes.max(axis=1, keepdims=True)).any(axis=0)
        result[rows[held]] = self.values[columns[held]]
        return np.asarray(result)

    def poles(self) -> Complexes:
        """Return the roots of the denominator."""
        return _roots(self.support, self.weights, self.lost[1])

    def zeros(self) -> Complexes:
        """Return the roots of the numerator."""
        return _roots(self.support, self.weights * self.values, self.lost[0])


def poles_near(
    guesses: Complexes, support: Complexes | Reals, values: Complexes, weights: Complexes
) -> tuple[Complexes, Reals, Complexes]:
    """Step twice towards a pole from each guess. Return the places, last steps and residues.

    The other arrays may have a row for each of several functions, and then so do the results.
    """
    sides, places = np.stack([weights * values, weights], axis=-1), guesses
    for _ in range(2):
        # R = n/d. The step 2R′/R″ is exact for a + r/(z − p), however near a zero lies.
        cauchy = inverted(places[..., None] - support[..., None, :])
        power = cauchy * cauchy
        sums = [cauchy @ sides, power @ sides]
        power *= cauchy
        sums.append(power @ sides)
        (n, d), (n1, d1), (n2, d2) = ((both[..., 0], both[..., 1]) for both in sums)
        cross = n * d1 - n1 * d
        ratio = cross / ((n2 * d - n * d2) * d + cross * d1)
        places = places + ratio * d
    return places, np.abs(ratio * d), -cross * ratio**2


def _sums(points: Complexes, support: Complexes, columns: Complexes) -> Complexes:
    """Return Σ_j columns[j]/(point − t_j); on the real axis, in real arithmetic."""
    if points.imag.any() or support.imag.any():
        differences = points[:, None] - support
        return np.asarray(np.reciprocal(differences, out=differences) @ columns)
    distances = points.real[:, None] - support.real
    return np.asarray(np.reciprocal(distances, out=distances) @ columns.view(float)).view(complex)


def _deflated(
    support: Complexes, weights: Complexes, count: int
) -> tuple[Complexes, Complexes, Complexes]:
    """Remove `count` roots at infinity from a sum. Return its points and weights, and those lost.

    The weights sum to zero, so multiplying by t − t_k removes one term and one such root.
    """
    removed = np.zeros(count, complex)
    for k in range(count):
        heaviest = int(np.abs(weights).argmax())
        others, removed[k] = np.arange(len(support)) != heaviest, support[heaviest]
        support, weights = support[others], weights[others] * (support[others] - removed[k])
    return support, weights, removed


def _roots(support: Complexes, weights: Complexes, at_infinity: int) -> Complexes:
    """Solve Σ w_j/(t − t_j) = 0.

    In y = 1/(t − t_k), for the heaviest support point t_k, this is an ordinary eigenvalue
    problem with bounded entries, two to five times cheaper than the usual arrowhead pencil.
    """
    if len(support) - at_infinity <= 1:
        return np.zeros(0, complex)
    support, weights, _ = _deflated(support, weights, at_infinity)
    heaviest = int(np.abs(weights).argmax())
    others = np.arange(len(support)) != heaviest
    offsets = support[others] - support[heaviest]
    if not weights[heaviest]:
        return np.zeros(0, complex)
    update = np.sqrt(weights[others] / (offsets * weights[heaviest]))
    mapped = np.linalg.eigvals(np.diag(1 / offsets) + np.outer(update, update))
    roots: Complexes = support[heaviest] + 1 / mapped[np.abs(mapped) > 1e-150]
    crowded = np.abs(support[1:] - support[:-1]).min() < 0.1
    return _sharpened(roots, support, weights) if crowded else roots


def _sharpened(roots: Complexes, support: Complexes, weights: Complexes) -> Complexes:
    """Take a step of Newton's method where it is sure.

    Eigenvalues are good to a fraction of the span, which is too little among crowded nodes. A root
    that rounding decides is left alone: its error matches its neighbours', and cancels in products.
    """
    with np.errstate(all="ignore"):
        cauchy = 1 / (roots[:, None] - support)
        sums, slopes = cauchy @ weights, cauchy**2 @ weights
        sizes = np.abs(cauchy)
        blur = EPSILON * (sizes @ np.abs(weights) / np.abs(slopes))
        steps = sums / slopes
        sure = (blur < 10 * EPSILON) & (np.abs(steps) * sizes.max(axis=1) < 1e-3)
    return np.where(sure, roots + steps, roots)
