"""Scattering angles as callers give them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.coercion import exact_real, is_scalar
from ...core.disc import Disc
from ...core.errors import InputError
from ...core.gaussian import Gaussian
from ...core.numerals import brief
from ...trusted.cross_section.claims import Angle


def angle_of(
    theta: object, degrees: bool, name: str = "theta", remedy: str = "pass degrees=True"
) -> Angle:
    """Return an exact angle from 0 to π."""
    size = exact_real(theta, name)
    if not (angle := Angle(size, bool(degrees))).is_in_range():
        limit = "180 degrees" if degrees else "pi radians"
        hint = f"; for degrees, {remedy}" if not degrees and 4 <= size <= 180 else ""
        raise InputError(f"{name} must be from 0 to {limit}, not {brief(Gaussian(size))}{hint}")
    return angle


def over_angles(
    function: Callable[[Angle], Disc], theta: Any, degrees: bool, kind: type = complex
) -> Any:
    """Give a disc for one angle, and an array of doubles for an array."""
    if is_scalar(theta):
        return function(angle_of(theta, degrees))
    array = np.asarray(theta, dtype=object)
    values = np.array([complex(function(angle_of(x, degrees))) for x in array.flat], complex)
    return (values.real if kind is float else values).reshape(array.shape)
