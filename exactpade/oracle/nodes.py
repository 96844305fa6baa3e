"""Evenly spaced nodes that another program can read exactly."""

from flint import fmpq

from ..core.errors import InputError
from ..core.gaussian import Gaussian
from ..core.numerals import decimal_parts, nearest_integer, significant_figures, ten_to


def even_nodes(low: Gaussian, high: Gaussian, count: int) -> list[Gaussian]:
    """Return nodes from `low` to `high`; one that is no decimal is rounded to 10⁻⁶ of a step."""
    if count > 1 and low == high:
        raise InputError("the first and the last node must differ")
    step = (high - low).scaled(fmpq(1, max(count - 1, 1)))
    unit = ten_to(significant_figures(max(map(abs, step.key())) or fmpq(1), 1)[1] - 6)

    def rounded(part: fmpq) -> fmpq:
        return part if decimal_parts(part) is not None else nearest_integer(part / unit) * unit

    return [Gaussian(*map(rounded, (low + step.scaled(fmpq(k))).key())) for k in range(count)]
