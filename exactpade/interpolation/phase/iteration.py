"""The phase iteration of PADE_II, on nodes scaled to [−1, 1]."""

import numpy as np

from ...numerics.grid import Complexes, Reals
from ..search.barycentric import Barycentric
from ..search.real_axis import turning


def smooth_phase(zeros: Complexes, poles: Complexes, strip: float, points: Reals) -> Reals:
    """Return the continuous phase of the product form, less the roots within the strip."""
    zeros, poles = (roots[np.abs(roots.imag) > strip] for roots in (zeros, poles))
    return turning(zeros, points) - turning(poles, points)


def minimax_quadratic(points: Reals, heights: Reals) -> Reals:
    """Return the quadratic with the least largest error, by Stiefel's exchange of one point.

    A linear program gives the same answer, but takes at least twenty times as long.
    """
    design = np.vander(points, 3, increasing=True)
    reference = (np.arange(4) * (len(points) - 1) + 1) // 3
    signs = np.array([1.0, -1.0, 1.0, -1.0])
    best = -1.0
    while True:
        solution = np.linalg.solve(np.column_stack([design[reference], signs]), heights[reference])
        coefficients, level = solution[:3], solution[3]
        errors = heights - design @ coefficients
        worst = int(np.abs(errors).argmax())
        if abs(level) <= best or worst in reference:
            return np.asarray(coefficients)
        best = abs(level)
        agrees = signs * (level or 1) * errors[worst] > 0
        place = int(np.searchsorted(reference, worst))
        if place > 0 and agrees[place - 1]:
            reference[place - 1] = worst
        elif place < 4 and agrees[place]:
            reference[place] = worst
        else:
            reference = np.r_[worst, reference[:3]] if place == 0 else np.r_[reference[1:], worst]


def correction(zeros: Complexes, poles: Complexes, strip: float, grid_points: int) -> Reals:
    """Return the quadratic in t that one step of the iteration adds to the phase."""
    points = np.linspace(-1, 1, grid_points)
    return minimax_quadratic(points, smooth_phase(zeros, poles, strip, points))


def correction_along_edges(function: Barycentric, nodes: Reals, strip: float) -> Reals:
    """Return nearly the same with no root finding, for a strip of so many node spacings.

    A root inside the strip turns the argument along its two edges in opposite senses, so their
    mean leaves that root out.
    """
    points = np.interp(np.arange(2 * len(nodes) - 1) / 2, np.arange(len(nodes)), nodes)
    gaps = points[1:] - points[:-1]
    upper = points + 2j * strip * np.append(gaps, gaps[-1])
    edges = function(np.concatenate([upper, upper.conj()])).reshape(2, -1)
    steps = np.add(*np.angle(edges[:, 1:] * edges[:, :-1].conj())) / 2
    return minimax_quadratic(points, np.append(0, np.where(np.isnan(steps), 0, steps).cumsum()))
