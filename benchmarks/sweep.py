"""Times a sweep of hard-sphere slices at N = 40, with one process and with two.

python benchmarks/sweep.py
"""

import time
from fractions import Fraction

import numpy as np

import exactpade
from exactpade.models import HardSphereJ


def main():
    wave_numbers = [1 + Fraction(j, 2500) for j in range(500)]
    values = [HardSphereJ(k=k).samples(range(40)).values for k in wave_numbers]

    def seconds(count, jobs):
        start = time.perf_counter()
        exactpade.sweep(wave_numbers[:count], range(40), values[:count], jobs=jobs)
        return time.perf_counter() - start

    seconds(4, 1)
    print("| slices | one process | two | speed-up | a slice, one process |")
    for count in (125, 250, 500):
        # A shared machine's speed drifts, so the two take turns and their means count.
        one, two = np.mean([[seconds(count, jobs) for jobs in (1, 2)] for _ in range(5)], axis=0)
        each = 1e3 * one / count
        print(f"| {count} | {one:.1f} s | {two:.1f} s | {one / two:.2f} | {each:.0f} ms |")


if __name__ == "__main__":
    main()
