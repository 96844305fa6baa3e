"""`exactpade cross-section`: the cross sections, and what each resonance contributes."""

from typing import Annotated, Any

import typer
from flint import fmpq
from typer import Option

from ..core.coercion import exact_real
from ..core.errors import InputError, LimitError
from ..core.numerals import excerpt
from ..trusted.cross_section.claims import momenta
from . import options as opt
from .fit_options import Method
from .output import Output
from .reading import File, NoiseLevel, Reading
from .terminal import working

Elastic = Annotated[
    bool, Option("--elastic/--inelastic", help="T = S - 1, or T = S as for a reactive element.")
]
_MAX_ANGLES = 10_000


def cross_section(
    file: File,
    *,
    k: Annotated[
        str | None, Option("--k", metavar="K", help="The wave number in the entrance channel.")
    ] = None,
    elastic: Elastic = True,
    theta_deg: Annotated[
        str | None,
        Option(metavar="A,B|LO:HI:STEP", help="Give the amplitudes at these angles, in degrees."),
    ] = None,
    theta_rad: Annotated[
        str | None, Option(metavar="A,B|LO:HI:STEP", help="The same, in radians.")
    ] = None,
    energy: Annotated[
        bool, Option("--energy", help="The nodes are energies: give widths and lifetimes instead.")
    ] = False,
    hbar: Annotated[
        str | None, Option(metavar="H", help="With --energy: hbar in your units; 1 by default.")
    ] = None,
    arithmetic: opt.Arithmetic = "ball",
    digits: opt.Digits = 15,
    degrees: opt.Degrees = None,
    phasing: opt.Phasing,
    noise_level: NoiseLevel = None,
    method: Method,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    plot: opt.Plot = None,
    reading: Reading,
    limits: opt.ProofLimits,
) -> None:
    """Sum the partial waves of S(J), and say what each resonance contributes."""
    from ..fitting.fit import fit
    from ..interpolation.reconstruct import reconstruct
    from ..scattering import cross_section as workflow
    from ..scattering.cross_section.angles import angle_of
    from ..scattering.cross_section.rounding import Rounding, positive
    from .cross_section_report import show_cross_section, show_lifetimes

    output = Output(file, as_json=as_json, as_csv=as_csv, plot=plot)
    if energy and (k or theta_deg or theta_rad or not elastic):
        raise InputError("--k, --inelastic and the angles are for data in J, not with --energy")
    if not energy and (k is None or hbar is not None):
        raise InputError("give --k K for data in J, or --energy [--hbar H] for data in energy")
    if theta_deg is not None and theta_rad is not None:
        raise InputError("give --theta-deg or --theta-rad, not both")
    scale = positive("1" if hbar is None else hbar, "--hbar") if energy else positive(k, "--k")
    in_degrees = theta_rad is None
    option, text = ("--theta-deg", theta_deg) if in_degrees else ("--theta-rad", theta_rad)
    angles = [] if text is None else _angles(text, option)
    for theta in angles:
        angle_of(theta, in_degrees, option, "use --theta-deg")
    method.check(
        parity=phasing.parity, degrees=degrees, noise_level=noise_level, max_bits=limits.max_bits
    )
    shared: dict[str, Any] = {
        "arithmetic": arithmetic,
        "digits": digits,
        "max_points": limits.max_points,
        "max_digits": limits.max_digits,
    }
    data: Any = (
        reading.measurements(file, limits.max_points, method.model.sigma)
        if method.fit
        else reading.samples(file, limits.max_points, noise_level=noise_level)
    )
    if not energy:
        momenta(data.nodes)
    with working():
        result = (
            fit(data, phase=phasing.phase, **method.model.keywords, **shared)
            if method.fit
            else reconstruct(
                data, degrees=degrees, max_bits=limits.max_bits, **phasing.keywords, **shared
            )
        )
    if energy:
        levels = workflow.lifetimes(result, hbar=scale)
        output.give(levels, lambda: show_lifetimes(levels), "cross_section.draw_lifetimes")
    else:
        found = workflow.cross_section(result, k=scale, elastic=elastic)
        found = found.with_angles(angles, degrees=in_degrees)
        output.give(found, lambda: show_cross_section(found), "cross_section.draw_cross_section")
    raise typer.Exit(0 if arithmetic == "float" or Rounding.of(result).proved else 1)


def _angles(text: str, option: str) -> list[fmpq]:
    """Read a list whose items are numbers or LO:HI:STEP, with both ends included."""
    angles: list[fmpq] = []
    for item in text.split(","):
        parts = [exact_real(part.strip(), option) for part in item.split(":")]
        low, high, step = parts if len(parts) == 3 else (parts[0], parts[0], fmpq(len(parts) == 1))
        if step <= 0 or high < low:
            raise InputError(
                f"{option}: {excerpt(item)} must be a number, or LO:HI:STEP with LO <= HI "
                "and STEP > 0"
            )
        count = int(((high - low) / step).floor()) + 1
        if len(angles) + count > _MAX_ANGLES:
            raise LimitError(f"{option}: the angles are more than the limit of {_MAX_ANGLES}")
        angles += [low + j * step for j in range(count)]
    return angles
