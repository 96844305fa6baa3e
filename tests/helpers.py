"""Data and tools that several test files share."""

import functools
import warnings
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import mpmath
from typer.testing import CliRunner

import exactpade
from exactpade.cli.commands import app
from exactpade.models import HardSphereJ

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
TEST1, TEST2 = EXAMPLES / "test1.input", EXAMPLES / "test2.input"
PRINTED_PHASE = ("2.67555460298088", "2.73887621121985", "-4.727964256522786E-002")
# The hard-sphere model's poles and residues, computed with mpmath from its Bessel functions.
REGGE_POLES = [
    9.1417693960560457655 + 0.2343224025913141229j,
    21.812571293287948351 + 4.397321838619655337j,
    23.657764548338000140 + 7.733642882266166328j,
    25.153523164571416717 + 10.49493207249546923j,
]
RESONANCE_RESIDUE = -0.004592802580709 - 0.284625188568044j
ENERGY_POLE = 210.33189922662586806 - 2.725500661153490858j


@functools.cache
def paper_samples():
    return exactpade.read_table(TEST1)


@functools.cache
def paper_result(**options):
    return exactpade.reconstruct(paper_samples(), **options)


@functools.cache
def sphere_samples(count, digits=15):
    """Partial waves of a hard sphere, whose k grows with their number."""
    return HardSphereJ(k=Fraction(count, 40)).samples(range(count), digits=digits)


def nearest(roots, point):
    return min(roots, key=lambda root: abs(complex(root.position) - point))


def distance(roots, point):
    return abs(complex(nearest(roots, point).position) - point)


def run(*arguments, stdin=None):
    """Run a command in this process. A traceback fails the test."""
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)


@contextmanager
def quietly():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", exactpade.ExactPadeWarning)
        yield


def to_mp(number):
    """Convert one of the library's exact numbers with no help from the library."""
    return mpmath.mpc(*(mpmath.mpf(int(x.p)) / int(x.q) for x in (number.re, number.im)))


def independent_solve(nodes, values, phase=(0, 0, 0), degrees=None):
    """Return the (pole, residue) pairs and the zeros, by a Vandermonde system and polyroots."""
    count, middle = len(nodes), sum(nodes) / len(nodes)
    m, n = degrees or (count // 2, (count - 1) // 2)
    c0, c1, c2 = (mpmath.mpf(c.numerator) / c.denominator for c in map(Fraction, phase))

    def factor(x):
        return mpmath.expj(c0 + c1 * x + c2 * x * x)

    pairs = [(x - middle, s / factor(x)) for x, s in zip(nodes, values, strict=True)]
    rows = [[t**k for k in range(m + 1)] + [-f * t**k for k in range(n)] for t, f in pairs]
    solved = list(mpmath.lu_solve(mpmath.matrix(rows), [f * t**n for t, f in pairs]))
    top, bottom = solved[: m + 1][::-1], [1, *solved[m + 1 :][::-1]]
    poles, zeros = (mpmath.polyroots(p, maxsteps=500, extraprec=300) for p in (bottom, top))
    residues = (
        factor(p + middle) * mpmath.polyval(top, p) / mpmath.polyval(bottom, p, derivative=True)[1]
        for p in poles
    )
    found = [(p + middle, residue) for p, residue in zip(poles, residues, strict=True)]
    return found, [zero + middle for zero in zeros]
