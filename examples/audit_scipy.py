"""Audits SciPy's `pade` and `AAA`: how many digits of what they return in doubles are right?"""

import warnings
from fractions import Fraction
from math import factorial

import numpy as np
import scipy.interpolate

import exactpade


def digits(claimed, true):
    """Return the digits to which every true pole is matched by some claimed one."""
    worst = max(np.abs(claimed - pole).min() / abs(pole) for pole in true)
    return max(int(-np.log10(max(worst, 1e-16))), 0)


print("scipy.interpolate.pade on exp: correct digits in the poles")
for n in (2, 6, 10, 14):
    series = [Fraction(1, factorial(k)) for k in range(2 * n + 1)]
    rounded = list(map(float, series))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = exactpade.certify(scipy.interpolate.pade(rounded, n)).to_numpy().poles
    of_doubles, of_exp = (
        exactpade.pade(terms, degrees=(n, n)).to_numpy().poles for terms in (rounded, series)
    )
    print(
        f"  [{n}/{n}]: {digits(theirs, of_doubles):2} against the approximant of its own input, "
        f"{digits(theirs, of_exp):2} against that of exp itself"
    )

print("scipy.interpolate.AAA: proved digits in the poles that it returns, and in their residues")
grid = np.linspace(-1, 1, 400)
for name, values in {"tan(2x + 0.3i)": np.tan(2 * grid + 0.3j), "exp(x)": np.exp(grid)}.items():
    result = exactpade.certify(scipy.interpolate.AAA(grid, values))
    scores = sorted((claim.digits, claim.residue_digits) for claim in result.audit.claims)
    print(f"  {name}: best {scores[-1]}, worst {scores[0]}")
    print(f"    proved: {len(result.poles_in(interval=(-1, 1)))} poles on [-1, 1]")
