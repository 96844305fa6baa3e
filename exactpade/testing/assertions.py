"""Assertions that allow each pole the error that its condition explains, and no more."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from flint import fmpq

from ..core import disc as discs
from ..core.definitions import Unsampled
from ..core.disc import Disc
from ..core.errors import InputError
from ..core.numerals import ten_to
from ..core.problem import Problem
from ..core.solution import Solution, Zero
from ..interpolation.estimates.float_error import allowances
from ..interpolation.estimates.labels import analyse
from ..interpolation.phase import pose
from ..interpolation.rational_function import RationalFunction
from ..numerics.grid import EPSILON
from ..numerics.matching import pair_nearest_first
from .first_order import splitting
from .known import Known, KnownProblem
from .known_functions import KnownFunction, KnownSeries

AnyProblem = KnownProblem | KnownFunction[Unsampled]


def _fail(problem: Known, message: str) -> None:
    raise AssertionError(f"{message}\n  in {problem!r}")


def _tolerances(known: AnyProblem, roundoff: float, safety: float) -> list[tuple[float, float]]:
    if isinstance(known, KnownFunction):
        return known.allowances(safety * roundoff)
    problem: Problem = pose(known.samples, known.phase, False, degrees=known.degrees_requested)
    poles = known.poles
    zeros = tuple(Zero(*pair) for pair in Counter(known.zeros).items())
    solution = Solution(poles, zeros, known.constant, known.unattainable)
    noise = fmpq(*known.noise.as_integer_ratio())
    assessments = analyse(
        problem, solution, in_floats=False, noise_level=[noise] * len(problem)
    ).poles
    allowed = allowances(problem, poles, assessments, roundoff)
    tolerances = []
    for pole, (position, residue), a in zip(poles, allowed, assessments, strict=True):
        split = splitting(known, pole, safety * roundoff) if pole.multiplicity > 1 else 0.0
        position = max(safety * (position + a.uncertainty), split)
        tolerances.append((position, safety * (residue + a.residue_uncertainty)))
    return tolerances


def assert_poles(
    problem: AnyProblem,
    poles: Iterable[Any],
    residues: Iterable[Any] | None = None,
    *,
    allow_extra: bool = False,
    safety: float = 100,
    roundoff: float = EPSILON,
) -> None:
    """Assert that computed poles, and residues if given, match the known ones one to one.

    Each may be off by `safety` times the first-order effect of rounding and of the problem's
    noise. A multiple pole must appear as often as its order, and its residue is not compared.
    With `allow_extra`, poles that match nothing are ignored. The comparison is in doubles.
    """
    __tracebackhide__ = True
    found = np.array([complex(pole) for pole in poles], complex)
    strengths = None if residues is None else [complex(residue) for residue in residues]
    if strengths is not None and len(strengths) != len(found):
        raise InputError(f"lengths differ: {len(found)} poles but {len(strengths)} residues")
    tolerances = _tolerances(problem, roundoff, safety)
    slots = [k for k, pole in enumerate(problem.poles) for _ in pole.laurent]
    true = np.array([complex(problem.poles[k].position) for k in slots], complex)
    with np.errstate(invalid="ignore"):
        pairs = dict(pair_nearest_first(np.abs(true[:, None] - found)))
    if lost := [complex(z) for slot, z in enumerate(true) if slot not in pairs]:
        _fail(problem, f"{len(lost)} of {len(true)} poles are missing, such as {lost[0]}")
    comparisons = []
    for slot, index in pairs.items():
        known, (for_position, for_residue) = problem.poles[slots[slot]], tolerances[slots[slot]]
        comparisons.append(("pole", true[slot], found[index], for_position))
        if strengths is not None and known.multiplicity == 1:
            name = f"residue at {true[slot]}"
            comparisons.append((name, complex(known.residue), strengths[index], for_residue))
    if failed := [c for c in comparisons if not abs(c[2] - c[1]) <= c[3]]:
        name, expected, got, allowed = max(failed, key=lambda c: abs(c[2] - c[1]) / (c[3] + 1e-300))
        _fail(
            problem,
            f"{len(failed)} of {len(comparisons)} values are wrong. The worst {name}: expected "
            f"{expected}, got {got}; error {abs(got - expected):.1e}, allowed {allowed:.1e}",
        )
    extra = [complex(z) for index, z in enumerate(found) if index not in pairs.values()]
    if extra and not allow_extra:
        _fail(problem, f"{len(extra)} poles are extra, such as {extra[0]}")


def assert_interpolates(
    problem: AnyProblem, function: Callable[[Any], Any], *, tolerance: float = 1e-9
) -> None:
    """Assert that function(x) gives the attainable values of `y`, to `tolerance` of the largest."""
    __tracebackhide__ = True
    kept = [j for j in range(len(problem.x)) if j not in problem.unattainable]
    nodes, wanted = problem.x[kept], problem.y[kept]
    errors = np.nan_to_num(np.abs(np.asarray(function(nodes), complex) - wanted), nan=np.inf)
    allowed = tolerance * np.abs(problem.y).max() + problem.noise
    if errors.max() > allowed:
        worst = errors.argmax()
        _fail(
            problem,
            f"the sample at {nodes[worst]} is missed by {errors[worst]:.1e}, allowed {allowed:.1e}",
        )


def assert_encloses(problem: AnyProblem, result: RationalFunction) -> None:
    """Assert that a certified result holds the known answer, in discs as tight as it promises."""
    __tracebackhide__ = True
    if problem.noise:
        raise InputError("the approximant of noisy samples is not the planted function")
    if result.degrees != problem.degrees:
        _fail(problem, f"the degrees are {result.degrees}, not {problem.degrees}")
    if isinstance(problem, KnownProblem):
        nodes = problem.samples.nodes
        missed = {discs.exact(nodes[j]) for j in problem.unattainable}
        span = max((a - b).norm() for a in nodes for b in nodes)
    else:
        missed, span = set(), problem.definition.span**2
    if set(result.unattainable) != missed:
        _fail(problem, f"the unattainable nodes are {result.unattainable}, not {tuple(missed)}")
    contact = getattr(result, "contact", None)
    if isinstance(problem, KnownSeries) and contact != problem.contact:
        _fail(problem, f"the order of contact is {contact}, not {problem.contact}")

    def require(name: str, disc: Disc, true: Disc, squared_size: fmpq) -> None:
        radius = discs.parts_of(disc)[1]
        if radius is None or not disc.contains(true):
            _fail(problem, f"{name}: {disc} does not hold {true}")
        elif radius**2 > ten_to(-2 * result.digits) * squared_size:
            _fail(problem, f"{name}: {disc} is wider than {result.digits} digits allow")

    def locate(name: str, roots: Iterable[Any], true: Disc, order: int) -> Any:
        exact = discs.centre_of(true)
        root = min(roots, key=lambda root: (discs.centre_of(root.position) - exact).norm())
        require(name, root.position, true, max(exact.norm(), span))
        if root.multiplicity != order:
            _fail(
                problem, f"the {name} at {true} has multiplicity {root.multiplicity}, not {order}"
            )
        return root

    require("constant", result.constant, problem.constant, discs.centre_of(problem.constant).norm())
    for zero, order in Counter(problem.zeros).items():
        locate("zero", result.zeros, zero, order)
    for known in problem.poles:
        pole = locate("pole", result.poles, known.position, known.multiplicity)
        largest = max(discs.centre_of(coefficient).norm() for coefficient in known.laurent)
        for disc, true in zip(pole.laurent, known.laurent, strict=True):
            require(f"Laurent coefficient at {known.position}", disc, true, largest)
