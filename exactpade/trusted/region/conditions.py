"""Closed regions of the plane, as conditions on a point's side of some lines and circles."""

from typing import Any, NamedTuple

from flint import fmpq

from ...core.coercion import as_list, exact_complex, exact_real, is_scalar
from ...core.errors import InputError
from ...core.gaussian import ONE, ZERO, Gaussian
from ...core.numerals import excerpt
from .boundary import Boundary

_I = Gaussian(fmpq(0), fmpq(1))
# Each half-plane lies to the left of its direction, and its offset is along the second vector.
_HALF_PLANES = {"upper": (ONE, _I), "lower": (-ONE, _I), "left": (_I, ONE), "right": (-_I, ONE)}


class Condition(NamedTuple):
    """A boundary, and the sides of it that belong to the region; 0 is the boundary itself."""

    boundary: Boundary
    sides: tuple[int, ...] = (0, 1)


def conditions_of(interval: Any, disc: Any, half_plane: Any) -> list[Condition]:
    """Read the options of `poles_in`."""
    if sum(option is not None for option in (interval, disc, half_plane)) != 1:
        raise InputError("give one of interval=(a, b), disc=(centre, radius) and half_plane=")
    if interval is not None:
        return _interval(*pair_of(interval, "interval", "its two ends"))
    if disc is not None:
        centre, radius = pair_of(disc, "disc", "its centre and radius")
        if (size := exact_real(radius, "the disc's radius")) <= 0:
            raise InputError("the disc's radius must be positive")
        return [
            Condition(Boundary(exact_complex(centre, "the disc's centre"), Gaussian(size), True))
        ]
    if isinstance(half_plane, str) and "," not in half_plane:
        half_plane = half_plane, 0
    name, offset = pair_of(half_plane, "half_plane", "its name and offset")
    if not isinstance(name, str) or name not in _HALF_PLANES:
        raise InputError(f"half_plane must be {', '.join(_HALF_PLANES)}, not {excerpt(str(name))}")
    direction, normal = _HALF_PLANES[name]
    return [Condition(Boundary(normal.scaled(exact_real(offset, "the offset")), direction))]


def pair_of(given: Any, name: str, meaning: str) -> list[Any]:
    """Read two things, given as a sequence or as text with a comma."""
    parts = given.split(",") if isinstance(given, str) else given
    if is_scalar(parts) or len(parts := as_list(parts, name)) != 2:
        raise InputError(f"{name} needs {meaning}, not {excerpt(str(given))}")
    return list(parts)


def _interval(first: Any, last: Any) -> list[Condition]:
    """A segment between two points; with an end that is None or infinite, a real ray or line."""
    low, high = (
        None if end is None or str(end).strip() in open_ends else exact_complex(end, "the interval")
        for end, open_ends in ((first, ("", "-inf")), (last, ("", "inf", "+inf")))
    )
    finite = [end for end in (low, high) if end is not None]
    if len(finite) == 1 and finite[0].im:
        raise InputError("an interval with an open end must be real")
    along = (finite[1] - finite[0] if len(finite) == 2 else ONE) or ONE
    conditions = [Condition(Boundary(finite[0] if finite else ZERO, along), (0,))]
    ends = ((low, -_I), (high, _I))
    return conditions + [
        Condition(Boundary(end, along * turn)) for end, turn in ends if end is not None
    ]
