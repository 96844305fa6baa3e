"""QR factors of stacks of matrices, several times faster where they are tall and well conditioned.

Cholesky's factor of AᴴA is then R. Householder's method, which is slower, takes all other cases.
"""

import numpy as np

from .grid import Complexes

# With fewer rows than this, there is little time to save.
_LEAST_ROWS = 4000
# Q loses the square of the condition of the scaled columns. Up to this that costs two digits, …
_ONE_PASS = 10
# … and up to this a second pass wins them back.
_TWO_PASSES = 1e6
# R alone serves for steps and error bars, which can spare the six digits that this costs.
_TRIANGLE_ALONE = 1e3
# Beyond this, or its inverse, the square of a column's norm may leave the range of doubles.
_RANGE = 1e140


def qr(matrices: Complexes) -> tuple[Complexes, Complexes]:
    """Return Q and R, as `numpy.linalg.qr` does but for the signs of R's diagonal."""
    triangle, condition = _cholesky_triangle(matrices)
    if not condition < _TWO_PASSES:
        return np.linalg.qr(matrices)
    basis = matrices @ np.linalg.inv(triangle)
    if condition < _ONE_PASS:
        return basis, triangle
    correction, _ = _cholesky_triangle(basis)
    return basis @ np.linalg.inv(correction), correction @ triangle


def qr_triangle(matrices: Complexes) -> Complexes:
    """Return R alone."""
    triangle, condition = _cholesky_triangle(matrices)
    if condition < _TRIANGLE_ALONE:
        return triangle
    return np.asarray(np.linalg.qr(matrices, mode="r"))


def _cholesky_triangle(matrices: Complexes) -> tuple[Complexes, float]:
    """Return R and the worst condition of the scaled columns, or infinity if there is no R."""
    rows, columns = matrices.shape[-2:]
    if rows < _LEAST_ROWS or not columns:
        return matrices, np.inf
    # For real and imaginary parts side by side, BLAS works out only half of the symmetric product.
    parts = np.ascontiguousarray(matrices, complex).view(float)
    real = parts.mT @ parts
    gram = real[..., ::2, ::2] + real[..., 1::2, 1::2]
    gram = gram + 1j * (real[..., ::2, 1::2] - real[..., 1::2, ::2])
    norms = np.sqrt(gram.diagonal(axis1=-2, axis2=-1).real)[..., None, :]
    if not ((norms > 1 / _RANGE) & (norms < _RANGE)).all():
        return matrices, np.inf
    try:
        scaled = np.linalg.cholesky(gram / norms / norms.mT, upper=True)
    except np.linalg.LinAlgError:
        return matrices, np.inf
    return scaled * norms, float(np.max(np.linalg.cond(scaled)))
