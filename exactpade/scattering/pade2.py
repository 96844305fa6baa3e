"""A run of PADE_II: its input files in, its output files out."""

import math
import re
import warnings
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from flint import fmpq

from .. import __version__
from ..core import disc as discs
from ..core.disc import Disc
from ..core.errors import ExactPadeWarning, InputError
from ..core.gaussian import Gaussian, to_float
from ..core.limits import check_points, whole_number
from ..core.numerals import parse_real
from ..core.problem import NO_PHASE, Phase, Problem
from ..core.progress import report
from ..core.samples import are_real
from ..core.text import Source, Text, check_target, read_text, write_files
from ..interpolation.estimates.noise_test import add_noise
from ..interpolation.phase.iteration import correction
from ..interpolation.reconstruct import solve
from ..interpolation.reconstruction import Reconstruction, problem_of
from ..numerics.grid import Grid
from ..reading.formats import out_pade
from ..reading.formats.foreign import expecting
from ..reading.formats.pade2_input import Parameters, RunHeader, read_parameters
from ..reading.options import Layout
from ..reading.reader import read_run

TERMINATION = "NORMAL JOB TERMINATION"
MULTIPLE_PRECISION_DIGITS = 60
# The grid of the minimax fit. With this size both printed runs' c1 is reproduced.
FIT_POINTS = 2000
MAX_ITERATIONS = 1000
_OUTPUT = re.compile(
    r"out_pade_test|inputvals|smprod|phdph|(?:out_pade|resids|zeros|poles)(?:\.noise\d+)?"
)


@dataclass(frozen=True)
class Pade2Run:
    """The clean result, the INPUT TEST sum, and the files that were written."""

    result: Reconstruction
    input_test: float
    files: tuple[Path, ...]


def run_pade2(
    source: Source,
    parameters: Source,
    folder: Path,
    *,
    full_print: bool = False,
    test: bool = False,
    seed: int = 0,
    max_points: int | None = None,
) -> Pade2Run:
    """Compute everything, then write every file whole."""
    text = read_text(source)
    header, samples = read_run(text, Layout())
    settings = read_text(parameters)
    with expecting("a param.pade", settings):
        options = read_parameters(settings)
    check_points(len(samples), "ball" if options.imult else "float", max_points)
    if not 0 <= header.niter <= MAX_ITERATIONS or header.dxl < 0 or not are_real(samples.nodes):
        raise InputError(
            f"{text.name}: niter must be from 0 to {MAX_ITERATIONS}, dxl not negative, "
            "and the nodes real"
        )
    problem = Problem(samples, _starting_phase(len(samples), options), bool(options.ipar))
    result = _iterate(problem, header, options)
    files = _main_files(result)
    input_test = _input_test(problem, files["out_pade"])
    if test:
        files["out_pade_test"] = _out_pade(result, out_pade.eight_decimals)
    if full_print:
        files |= _full_print(result, options.nprnt)
    generator = np.random.default_rng(whole_number("seed", seed, least=0))
    for run in range(1, options.nstime + 1):
        report(f"noise run {run} of {options.nstime}")
        noisy = _iterate(
            replace(problem, samples=add_noise(problem, options.fac, generator)), header, options
        )
        extras = _root_files(noisy) if full_print else {}
        files |= {
            f"{name}.noise{run}": body for name, body in (_main_files(noisy) | extras).items()
        }
    files["job.log"] = _log(text, header, options, result, input_test)
    for name in files:
        check_target(folder / name, source, parameters)
    write_files({folder / name: body for name, body in files.items()})
    for message in (*result.warnings, *_leftovers(folder, files)):
        warnings.warn(message, ExactPadeWarning, stacklevel=2)
    return Pade2Run(result, input_test, tuple(folder / name for name in files))


def _leftovers(folder: Path, written: Collection[str]) -> list[str]:
    """Return a warning if outputs of an earlier run could be taken for this one's."""
    names = (path.name for path in folder.iterdir() if path.is_file())
    stale = sorted(name for name in names if _OUTPUT.fullmatch(name) and name not in written)
    listed = ", ".join(stale[:8]) + (f" and {len(stale) - 8} more" if stale[8:] else "")
    return [f"{folder}: files of an earlier run remain beside the new ones: {listed}"] * bool(stale)


def _as_printed(*coefficients: fmpq) -> Phase:
    """Round a phase to the digits of out_pade, so that the file describes the run exactly."""
    printed = (out_pade.fortran_real(discs.exact(Gaussian(value))) for value in coefficients)
    return Phase(*map(parse_real, printed))


def _starting_phase(count: int, options: Parameters) -> Phase:
    if not options.iprec:
        return NO_PHASE
    pi = fmpq(*math.pi.as_integer_ratio())
    # The paper's text has a plus sign here, but only the minus reproduces its output.
    return _as_printed(fmpq(0), pi, -pi / (2 * max(count - 1, 1)))


def _iterate(problem: Problem, header: RunHeader, options: Parameters) -> Reconstruction:
    """Make `niter` reconstructions, with a fit of the phase between each two."""
    arithmetic = "ball" if options.imult else "float"
    grid = Grid.of(problem)
    length, centre = grid.half_span, grid.centre.re
    for _ in range(header.niter - 1):
        result = solve(problem, arithmetic, 15)
        zeros, poles = (
            np.array([grid.local(discs.centre_of(root)) for root in side], complex)
            for side in _roots(result)
        )
        step = correction(zeros, poles, to_float(header.dxl / length), FIT_POINTS)
        a, b, c = (
            fmpq(*value.as_integer_ratio()) / length**k for k, value in enumerate(step.tolist())
        )
        added = (a - b * centre + c * centre**2, b - 2 * c * centre, c)
        total = (old + new for old, new in zip(problem.phase, added, strict=True))
        problem = replace(problem, phase=_as_printed(*total))
    return solve(problem, arithmetic, MULTIPLE_PRECISION_DIGITS)


def _roots(result: Reconstruction) -> tuple[list[Disc], list[Disc]]:
    """Return the zeros and the poles, each repeated by its multiplicity."""
    zeros = [zero.position for zero in result.zeros for _ in range(zero.multiplicity)]
    return zeros, [pole.position for pole in result.poles for _ in range(pole.multiplicity)]


def _out_pade(result: Reconstruction, write: out_pade.Writer = out_pade.fortran_real) -> str:
    phase = problem_of(result).phase
    return out_pade.format_out_pade(*_roots(result), phase, result.constant, result.parity, write)


def _complex_rows(rows: list[tuple[Disc, ...]]) -> str:
    numerals = (
        [out_pade.fortran_real(z, part) for z in row for part in ("re", "im")] for row in rows
    )
    return "".join(out_pade.columns_line(row) + "\n" for row in numerals)


def _main_files(result: Reconstruction) -> dict[str, str]:
    residues = _complex_rows([(pole.position, pole.residue) for pole in result.poles])
    return {"out_pade": _out_pade(result), "resids": residues}


def _root_files(result: Reconstruction) -> dict[str, str]:
    sides = zip(("zeros", "poles"), _roots(result), strict=True)
    return {name: _complex_rows([(root,) for root in side]) for name, side in sides}


def _full_print(result: Reconstruction, count: int) -> dict[str, str]:
    nodes = np.array(result.samples.nodes, complex).real
    values = np.array(result.samples.values, complex)
    points = np.linspace(nodes.min(), nodes.max(), count)
    curve = result(points)
    tables = {
        "inputvals": (nodes, values.real, np.abs(values)),
        "smprod": (points, curve.real, np.abs(curve)),
        "phdph": (points, result.continuous_phase(points), result.phase_derivative(points)),
    }
    return _root_files(result) | {
        name: "".join(
            "".join(f" {x:23.15E}" for x in row) + "\n" for row in zip(*columns, strict=True)
        )
        for name, columns in tables.items()
    }


def _input_test(problem: Problem, written: str) -> float:
    """Sum |S − approximant| over the nodes, for the approximant as the file prints it."""
    approximant = out_pade.parse_out_pade(Text("out_pade", written))
    nodes, values = (
        np.array(part, complex) for part in (problem.samples.nodes, problem.samples.values)
    )
    if problem.parity:
        values = values * np.exp(1j * np.pi * (nodes.real % 2))
    return float(np.abs(approximant(list(problem.samples.nodes)) - values).sum())


def _log(
    text: Text, header: RunHeader, options: Parameters, result: Reconstruction, misfit: float
) -> str:
    settings = vars(header) | vars(options)
    shown = (f"{k}={v if isinstance(v, int) else to_float(v)}" for k, v in settings.items())
    lines = [
        f"exactpade {__version__} pade2",
        f"input: {text.name!r}",
        f"settings: {' '.join(shown)}",
        "arithmetic: "
        + ("ball, certified to 60 digits" if options.imult else "float, not certified"),
        "degrees: {} {}".format(*result.degrees),
        *(f"warning: {message}" for message in result.warnings),
        "INPUT TEST",
        f"{misfit:.6E}",
        TERMINATION,
    ]
    return "\n".join(lines) + "\n"
