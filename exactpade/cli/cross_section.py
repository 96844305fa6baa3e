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
from .reading import File, Reading
from .terminal import say, working
from .values import grid_of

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
    eta: Annotated[
        str | None,
        Option("--eta", metavar="ETA", help="Sommerfeld's parameter, if S is a nuclear S."),
    ] = None,
    exit_eta: Annotated[
        str | None, Option(metavar="ETA", help="With --inelastic: that of the exit channel.")
    ] = None,
    elastic: Elastic = True,
    theta: Annotated[
        str | None,
        Option(metavar="A,B|LO:HI:COUNT", help="Give the amplitudes at these angles, in degrees."),
    ] = None,
    theta_deg: opt.Older = None,
    theta_rad: opt.Older = None,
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
    noise_level: opt.Older = None,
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
    from ..scattering.cross_section.build import charges_of
    from ..scattering.cross_section.rounding import Rounding, positive
    from .cross_section_report import show_cross_section, show_lifetimes

    output = Output(file, as_json=as_json, as_csv=as_csv, plot=plot)
    flags = {"--theta": theta, "--theta-deg": theta_deg, "--theta-rad": theta_rad}
    asked = {flag: text for flag, text in flags.items() if text is not None}
    if energy and (k or asked or not elastic):
        raise InputError("--k, --inelastic and the angles are for data in J, not with --energy")
    if energy and (eta or exit_eta):
        raise InputError("--eta is for data in J, not with --energy")
    charges = charges_of("0" if eta is None else eta, exit_eta, elastic)
    if not energy and (k is None or hbar is not None):
        raise InputError("give --k K for data in J, or --energy [--hbar H] for data in energy")
    if len(asked) > 1:
        raise InputError("give {} or {}, not both".format(*asked))
    scale = positive("1" if hbar is None else hbar, "--hbar") if energy else positive(k, "--k")
    in_degrees = theta_rad is None
    angles = [angle for flag, text in asked.items() for angle in _angles(text, flag)]
    for angle in angles:
        angle_of(angle, in_degrees, next(iter(asked)), "use --theta")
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
        else reading.samples(
            file, limits.max_points, sigma=method.model.sigma, noise_level=noise_level
        )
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
        found = workflow.cross_section(
            result, k=scale, elastic=elastic, eta=charges.entrance, exit_eta=charges.exit
        )
        found = found.with_angles(angles, degrees=in_degrees)
        output.give(found, lambda: show_cross_section(found), "cross_section.draw_cross_section")
    raise typer.Exit(0 if arithmetic == "float" or Rounding.of(result).proved else 1)


def _angles(text: str, flag: str) -> list[fmpq]:
    """Read a list whose items are numbers or grids, which include both ends."""
    angles: list[fmpq] = []
    for item in text.split(","):
        if ":" not in item:
            low, step, count = exact_real(item.strip(), flag), fmpq(0), 1
        elif flag == "--theta":
            low, step, count = _counted(item, flag)
        else:
            low, step, count = _stepped(item, flag)
        if len(angles) + count > _MAX_ANGLES:
            raise LimitError(f"{flag}: the angles are more than the limit of {_MAX_ANGLES}")
        angles += [low + j * step for j in range(count)]
    return angles


def _counted(item: str, flag: str) -> tuple[fmpq, fmpq, int]:
    grid = grid_of(item, flag, _MAX_ANGLES)
    if grid.low.im or grid.high.im:
        raise InputError(f"{flag}: angles are real, unlike {excerpt(item)}")
    return grid.low.re, grid.step.re, grid.count


def _stepped(item: str, flag: str) -> tuple[fmpq, fmpq, int]:
    """Read LO:HI:STEP, which the older flags take."""
    parts = [exact_real(part.strip(), flag) for part in item.split(":")]
    if len(parts) != 3 or parts[2] <= 0 or parts[1] < parts[0]:
        raise InputError(
            f"{flag}: {excerpt(item)} must be a number, or LO:HI:STEP with LO <= HI and STEP > 0"
        )
    low, high, step = parts
    if low < high < low + step:
        say(
            f"warning: {flag} {item} is one angle, since its third number is a step. "
            "--theta takes LO:HI:COUNT",
            error=True,
        )
    return low, step, int(((high - low) / step).floor()) + 1
