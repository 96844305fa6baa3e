"""Times the referee and `verify` on the results that docs/reference/referee.md lists."""

import json
import math
import time
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
from scipy.interpolate import AAA

import exactpade
from exactpade.models import HardSphereJ
from exactpade.referee import check


def results():
    test1 = Path(__file__).parent.parent / "examples" / "test1.input"
    yield "Test 1, N = 39", exactpade.reconstruct(exactpade.read_table(test1))
    sphere = HardSphereJ(k=Fraction(111, 40)).samples(range(111), digits=15)
    yield "hard sphere, N = 111", exactpade.reconstruct(sphere)
    yield "the same, exact", exactpade.reconstruct(sphere, phase=None, arithmetic="exact")
    yield "exp at [100/100]", exactpade.pade([Fraction(1, math.factorial(k)) for k in range(201)])
    grid = np.linspace(-1, 1, 1000)
    noisy = np.abs(grid) + 1j * np.sin(40 * grid) + np.random.default_rng(0).normal(0, 1e-6, 1000)
    yield "AAA of degree 100", exactpade.certify(AAA(grid, noisy, max_terms=101, clean_up=False))


def seconds(checker, document):
    start = time.process_time()
    if not checker(document):
        raise SystemExit("a genuine result was refused")
    return time.process_time() - start


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| result | referee | `verify` |\n|---|---|---|")
    for name, result in results():
        document = json.loads(result.to_json())
        times = (f"{seconds(checker, document):.2f} s" for checker in (check, exactpade.verify))
        print(f"| {name} | {' | '.join(times)} |", flush=True)
