"""Runs `exactpade.testing` on SciPy, mpmath and baryrat, and prints what it finds.

    python benchmarks/oracle_findings.py [--examples 100] [--failures]

Each cell is the number of seeded problems of a kind that a routine fails or crashes on. The last
table follows SciPy's AAA on one problem as its nodes are scaled. Needs the `test` extra.
"""

import argparse
import random
import warnings
from functools import partial
from importlib.metadata import version

import baryrat
import mpmath
import numpy as np
import scipy.interpolate

import exactpade
from exactpade.testing import STRESS_KINDS, assert_poles, assert_rational
from exactpade.testing.stress_kinds import StressBuilder
from exactpade.testing.table_kinds import SeriesBuilder

# AAA stops at this tolerance, which takes the place of the unit roundoff.
AAA_TOLERANCE = 1e-13
MAX_POLES, SPARE_POINTS = 4, 8
SAMPLE_KINDS = ("generic", "clustered", "near_axis", "complex_nodes", *STRESS_KINDS)
SERIES_KINDS = ("generic", "polynomial", "scaled", "lower_degree", "even", "unattainable")


def scipy_aaa(problem):
    found = scipy.interpolate.AAA(problem.x, problem.y, rtol=AAA_TOLERANCE)
    assert_poles(problem, found.poles(), allow_extra=True, roundoff=AAA_TOLERANCE)


def scipy_aaa_certified(problem):
    """The same function, with its poles found by `certify`: this tells the fit from `poles()`."""
    found = scipy.interpolate.AAA(problem.x, problem.y, rtol=AAA_TOLERANCE)
    poles = [pole.position for pole in exactpade.certify(found).poles]
    assert_poles(problem, poles, allow_extra=True, roundoff=AAA_TOLERANCE)


def baryrat_aaa(problem):
    found = baryrat.aaa(problem.x, problem.y, tol=AAA_TOLERANCE)
    assert_poles(problem, found.poles(), allow_extra=True, roundoff=AAA_TOLERANCE)


def exactpade_float(problem):
    found = exactpade.reconstruct(problem.x, problem.y, arithmetic="float", phase=None)
    assert_poles(problem, found.to_numpy().poles)


def terms_of(problem):
    return np.array(problem.coefficients, complex)


def scipy_pade(problem):
    m, n = problem.degrees_requested
    assert_rational(problem, *scipy.interpolate.pade(terms_of(problem), n, m))


def mpmath_pade(problem):
    terms = [mpmath.mpc(term) for term in terms_of(problem)]
    assert_rational(problem, *mpmath.pade(terms, *problem.degrees_requested))


class Seeded(random.Random):
    """Makes the strategies' choices. Hypothesis's own change with its version and with our code."""

    integer = random.Random.randint

    def points(self, count, columns, rows):
        chosen = self.sample(range(columns[0], columns[1] + 1), count)
        return [(column, self.randint(*rows)) for column in chosen]


def failures_of(check, problems):
    """Return the exception of each problem that fails."""
    failures = []
    for problem in problems:
        try:
            check(problem)
        except Exception as error:
            failures.append(error)
    return failures


def print_table(checks, kinds, builder, options):
    print("| kind |", " | ".join(checks), "|")
    for kind in kinds:
        problems = [builder(Seeded(seed)).build(kind) for seed in range(options.examples)]
        cells = []
        for name, check in checks.items():
            failures = failures_of(check, problems)
            crashes = sum(not isinstance(error, AssertionError) for error in failures)
            cells.append(f"{len(failures)} ({crashes} raise)" if crashes else str(len(failures)))
            for error in failures if options.failures else ():
                print(f"    {name}, {kind}: {error!r}")
        print(f"| `{kind}` |", " | ".join(cells), "|", flush=True)


def print_scaling():
    """Score AAA's own poles against the proved poles of the function that it returns."""
    x = np.linspace(-1, 1, 40)
    print("\n| tan(1.3x), nodes scaled by | proved poles | returned | fewest correct digits |")
    for scale in (1e-12, 1e-8, 1, 1e8, 1e12):
        given = exactpade.certify(scipy.interpolate.AAA(scale * x, np.tan(1.3 * x), clean_up=False))
        claims = given.audit.claims
        digits = min((claim.digits for claim in claims), default="-")
        print(f"| {scale:.0e} | {len(given.poles)} | {len(claims)} | {digits} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--examples", type=int, default=100)
    parser.add_argument("--failures", action="store_true", help="also show each failure")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print(*(f"{n} {version(n)}" for n in ("numpy", "scipy", "mpmath", "baryrat")))
    on_samples = {
        "SciPy `AAA.poles`": scipy_aaa,
        "that function's proved poles": scipy_aaa_certified,
        "baryrat `aaa`": baryrat_aaa,
        "exactpade, float": exactpade_float,
    }
    for spare, kinds in (SPARE_POINTS, SAMPLE_KINDS), (0, ["scaled_nodes"]):
        print(f"\nWith {spare} samples to spare")
        builder = partial(StressBuilder, max_poles=MAX_POLES, spare=spare)
        print_table(on_samples, kinds, builder, options)
    print("\nSeries")
    on_series = {"SciPy `pade`": scipy_pade, "mpmath `pade`": mpmath_pade}
    print_table(on_series, SERIES_KINDS, partial(SeriesBuilder, max_poles=MAX_POLES), options)
    print_scaling()


if __name__ == "__main__":
    main()
