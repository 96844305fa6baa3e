"""Runs `fit` beside scikit-rf's `auto_fit` and SciPy's AAA, on the same noisy data.

    python benchmarks/fit_rivals.py [FIRST_SEED] [REPEATS]

The others label nothing, so each true pole is given the nearest of all their poles. AAA is told
the noise, as a tolerance of 5σ. Last, it times `fit` alone on thirty poles at 20,000 nodes.
"""

import logging
import sys
import time
import warnings

import numpy as np
import skrf
from fit_cases import blaschke, spread, white
from scipy.interpolate import AAA
from skrf.vectorFitting import VectorFitting

import exactpade

POLES = np.array([2 - 0.15j, 3.1 - 0.02j, 4 - 0.4j])
SIZES = [(201, 1e-6), (201, 1e-2), (2001, 1e-2)]


def ours(nodes, values, sigma):
    result = exactpade.fit(nodes, values)
    assert result.proved
    return np.array([complex(pole.position) for pole in result.true_poles])


def vector_fitting(nodes, values, sigma):
    # Engineers write exp(+iωt), which conjugates the data; s = 2πi·f.
    frequency = skrf.Frequency.from_f(nodes, unit="GHz")
    fitter = VectorFitting(skrf.Network(frequency=frequency, s=values.conj()))
    fitter.auto_fit()
    return (fitter.poles / (2e9j * np.pi)).conj()


def aaa(nodes, values, sigma):
    return AAA(nodes, values, rtol=5 * sigma).poles()


def thirty_poles(seed):
    rng, nodes = np.random.default_rng(seed), np.linspace(1, 5, 20_000)
    clean = np.exp(-0.6j * np.sqrt(nodes + 1)) * blaschke(
        nodes, spread(rng, 30, 1.1, 4.9, 0.003, 0.04)
    )
    values, started = clean + 1e-3 * white(rng, len(nodes)), time.process_time()
    found = len(ours(nodes, values, 1e-3))
    print(f"\n{found} true poles of 30, proved, in {time.process_time() - started:.1f} s")


def main(first=1000, repeats=12):
    warnings.simplefilter("ignore")
    logging.disable()
    print("| N | σ | method | median errors/σ of the three poles | poles | seconds |")
    print("|---" * 6 + "|")
    for count, sigma in SIZES:
        nodes = np.linspace(1, 5, count)
        clean = np.exp(-0.6j * np.sqrt(nodes + 1)) * blaschke(nodes, POLES)
        for name, method in (("`fit`", ours), ("`auto_fit`", vector_fitting), ("AAA", aaa)):
            rows = []
            for seed in range(first, first + (repeats if count < 1000 else -(-repeats // 4))):
                values = clean + sigma * white(np.random.default_rng(seed), count)
                started = time.process_time()
                poles = method(nodes, values, sigma)
                errors = np.abs(poles - POLES[:, None]).min(axis=1) / sigma
                rows.append([*errors, len(poles), time.process_time() - started])
            *errors, found, seconds = np.median(rows, axis=0)
            shown = ", ".join(f"{error:.2g}" for error in errors)
            print(f"| {count} | {sigma:g} | {name} | {shown} | {found:.0f} | {seconds:.2f} |")
    thirty_poles(first)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
