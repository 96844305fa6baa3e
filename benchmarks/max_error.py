"""Times `max_error` on approximants of degree 30, in processor seconds."""

import time
import warnings

import numpy as np
from scipy.interpolate import AAA

from exactpade import max_error, pade

WHOLE, UNIT, DISC = {"interval": (-1, 1)}, {"interval": (0, 1)}, {"disc": (0, 1)}


def aaa(function, grid):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return AAA(grid, function(grid), rtol=0, max_terms=31, clean_up=False)


rim = np.exp(2j * np.pi * np.arange(500) / 500)
CASES = [
    ("exp(x)", pade("exp(x)", (30, 30)), WHOLE),
    ("exp(x)", pade("exp(x)", (30, 30)), DISC),
    ("log(1.1 - x)", pade("log(1.1 - x)", (30, 30)), DISC),
    ("sqrt(x)", aaa(np.sqrt, np.logspace(-12, 0, 600)), UNIT),
    (
        "tan(8*x + 9*I) + log(1.01 - x)",
        aaa(lambda z: np.tan(8 * z + 9j) + np.log(1.01 - z), rim),
        DISC,
    ),
]
for formula, approximant, region in CASES:
    start = time.process_time()
    error = max_error(formula, approximant, **region)
    print(f"{formula}, {region}: {error.upper:.1e} in {time.process_time() - start:.2f} s")
