"""Times the proof and `verify` on many nodes, on one BLAS thread.

    python benchmarks/many_nodes.py [N ...]

The unit is the time of NumPy's `eigvals` on a complex matrix of order N/2. All are processor times,
taken in turn, and the best of three counts. "Bare" is `verify` on a file without its `guesses`.
"""

import os

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import json
import resource
import sys
import time

import numpy as np

import exactpade

ROUNDS = 3
GRIDS = {
    "a line": lambda count: np.linspace(-1, 1, count),
    "a circle": lambda count: np.exp(2j * np.pi * np.arange(count) / count),
    "graded": lambda count: np.geomspace(1e-6, 1, count),
}


def function(x):
    """Two resonances on a background with a branch point."""
    resonances = (x - 0.3 - 0.05j) / (x - 0.3 + 0.05j) * (x + 0.4 - 0.1j) / (x + 0.4 + 0.1j)
    return np.exp(-0.6j * np.sqrt(x + 3)) * resonances


def timed(call, *arguments, **options):
    start = time.process_time()
    result = call(*arguments, **options)
    return time.process_time() - start, result


def one_round(nodes):
    order = len(nodes) // 2
    matrix = np.random.default_rng(0).normal(size=(order, 2 * order)).view(complex)
    unit, _ = timed(np.linalg.eigvals, matrix)
    proof, result = timed(exactpade.reconstruct, nodes, function(nodes), phase=None)
    document = json.loads(result.to_json())
    check, verdict = timed(exactpade.verify, document)
    guesses = document.pop("guesses", {})
    bare, bare_verdict = timed(exactpade.verify, document)
    assert verdict
    assert bare_verdict
    return unit, proof, check, bare, guesses.get("bits", 0)


def main(counts):
    print("| nodes | N | bits | unit | `reconstruct` | `verify` | bare |")
    for count in counts:
        for name, grid in GRIDS.items():
            unit, *times, bits = np.min([one_round(grid(count)) for _ in range(ROUNDS)], axis=0)
            ratios = " | ".join(f"{seconds / unit:.1f}" for seconds in times)
            print(f"| {name} | {count} | {bits:.0f} | {unit:.2f} s | {ratios} |", flush=True)
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main([int(count) for count in sys.argv[1:]] or [1001, 1999])
