"""Times exactpade beside SciPy's AAA and baryrat at 60 digits, in one run, on one BLAS thread.

    python benchmarks/speed.py [--large] [--profile N ARITHMETIC]

Needs the `bench` extra. The solvers take turns, and each one's best time counts.
"""

import os

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import argparse
import cProfile
import math
import resource
import subprocess
import sys
import time
import warnings
from fractions import Fraction
from functools import partial
from pathlib import Path

import baryrat
import flamp
import numpy as np
from scipy.interpolate import AAA

import exactpade
from exactpade.models import HardSphereJ


class Work:
    """Hard-sphere data with k = N/40, as doubles, and the calls that solve it completely."""

    def __init__(self, count):
        self.model = HardSphereJ(k=Fraction(count, 40))
        self.nodes, self.phase = np.arange(count, dtype=float), (0, 2.74, -1.85 / count)
        self.values = np.array(self.model.samples(self.nodes, digits=17).values, complex)
        self.reduced = self.values * np.exp(-1j * np.polyval(self.phase[::-1], self.nodes))

    def ours(self, arithmetic, **options):
        options |= {
            "arithmetic": arithmetic,
            "phase": None if arithmetic == "exact" else self.phase,
        }
        result = exactpade.reconstruct(self.nodes, self.values, **options)
        return result.poles, result.zeros, result

    def default(self, arithmetic):
        return exactpade.reconstruct(self.nodes, self.values, arithmetic=arithmetic).true_poles

    def aaa(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = AAA(self.nodes, self.reduced)
        return found.poles(), found.residues(), found.roots(), found

    def baryrat(self):
        flamp.set_dps(60)
        found = baryrat.interpolate_rat(flamp.to_mp(self.nodes), flamp.to_mp(self.reduced))
        return found.polres(use_mp=True), found.zeros(use_mp=True)


def timed(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def best(calls, rounds):
    return np.min([[timed(call) for call in calls] for _ in range(rounds)], axis=0)


def compare(work, rounds):
    calls = (work.aaa, lambda: work.ours("ball"), lambda: work.ours("float"))
    aaa, ball, floats = best(calls, rounds)
    count = len(work.nodes)
    rival = f"{best([work.baryrat], 2)[0] / ball:.0f}x" if count < 200 else "-"
    print(
        f"| {count} | {1e3 * aaa:.1f} ms | {1e3 * ball:.1f} ms | {1e3 * floats:.1f} ms "
        f"| {ball / aaa:.2f} | {floats / aaa:.2f} | {rival} |"
    )


def compare_defaults(work, rounds):
    """The array is evaluated on a fresh result each time, so its set-up counts."""
    calls = (work.aaa, lambda: work.default("ball"), lambda: work.default("float"))
    aaa, ball, floats = best(calls, rounds)
    grid, peer = np.linspace(0, work.nodes[-1], 2000), work.aaa()[-1]
    evaluations = []
    for _ in range(rounds):
        evaluate = partial(work.ours("ball")[-1], grid)
        evaluations.append([timed(call) for call in (partial(peer, grid), evaluate, evaluate)])
    theirs, first, later = np.min(evaluations, axis=0)
    print(
        f"| {len(work.nodes)} | {ball / aaa:.2f} | {floats / aaa:.2f} "
        f"| {first / theirs:.2f} | {later / theirs:.2f} |"
    )


def other_functions():
    series = [Fraction(1, math.factorial(k)) for k in range(201)]
    print(f"exp at [100/100]: {timed(lambda: exactpade.pade(series, degrees=(100, 100))):.2f} s")
    nodes, noise = np.linspace(-1, 1, 1000), np.random.default_rng(0).normal(size=1000)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        function = AAA(nodes, noise, max_terms=101, rtol=0, clean_up=False)
    print(f"AAA of degree 100, audited: {timed(lambda: exactpade.certify(function).audit):.2f} s")


def data_error(work):
    for error in (1e-300, 1e-15):
        start = time.perf_counter()
        poles = work.ours("ball", data_error=error)[0]
        seconds = time.perf_counter() - start
        proved = sum(pole.under_data_error is not None for pole in poles)
        print(f"data error {error}, N = {len(work.nodes)}: {seconds:.2f} s, {proved} poles proved")


def accuracy(work):
    certified, estimated, peer = work.ours("ball")[-1], work.ours("float")[-1], work.aaa()[-1]
    sharpest = complex(certified.true_poles[0].position)
    found = [complex(pole.position) for pole in estimated.poles]
    errors = [np.abs(np.array(poles) - sharpest).min() for poles in (found, peer.poles())]
    misfit = np.abs(estimated(work.nodes) - work.values).max()
    print(
        f"| {len(work.nodes)} | {certified.degrees[1]} | {len(peer.poles())} | {misfit:.0e} "
        f"| {errors[0]:.0e} | {errors[1]:.0e} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="add N = 1001, which takes minutes")
    parser.add_argument("--profile", nargs=2, metavar=("N", "ARITHMETIC"))
    options = parser.parse_args()
    if options.profile:
        work = Work(int(options.profile[0]))
        work.ours(options.profile[1])
        with cProfile.Profile() as profile:
            for _ in range(20):
                work.ours(options.profile[1])
        profile.print_stats("cumtime")
        return
    print("| N | AAA | ball | float | ball / AAA | float / AAA | baryrat / ball |")
    works, rounds = list(map(Work, (39, 111, 201, 401))), (200, 60, 20, 8)
    for pair in zip(works, rounds, strict=True):
        compare(*pair)
    print("\n| N | default ball / AAA | default float / AAA | r(array) / AAA's: first | later |")
    for pair in zip(works, rounds, strict=True):
        compare_defaults(*pair)
    print("\n| N | our degree | AAA's | float misfit | float pole error | AAA pole error |")
    for work in works:
        accuracy(work)
    print(f"\nexact, N = 111: {timed(lambda: works[1].ours('exact')):.1f} s")
    other_functions()
    for work in works:
        data_error(work)
    table = Path(__file__).parent.parent / "examples" / "test1.input"
    command = [sys.executable, "-m", "exactpade", "poles", str(table)]
    runs = [
        timed(lambda: subprocess.run(command, check=True, capture_output=True)) for _ in range(5)
    ]
    print(f"exactpade poles on Test 1, whole process: {min(runs):.2f} s")
    if options.large:
        work, results = Work(1001), []
        seconds = timed(lambda: results.append(work.ours("ball")[-1]))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"ball, N = 1001: {seconds:.1f} s; peak memory of this whole run {peak:.0f} MB")
        print(f"verifying it: {timed(lambda: exactpade.verify(results[0])):.1f} s")


if __name__ == "__main__":
    main()
