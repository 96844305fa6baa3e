"""Measures the labels' precision and recall, and the uncertainty's coverage, on seeded models.

    python benchmarks/labels.py [FIRST_SEED] [CASES]

The default seeds are not those on which the thresholds were set. Every reconstructed pole is
compared with the model's own certified pole nearest to it, whatever its label.
"""

import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from model_cases import make_case

import exactpade


class Judged(NamedTuple):
    family: str
    unitary: bool
    random_noise: bool
    labelled_true: bool
    genuine: bool
    """Within 10% of its scale of a true pole, with the residue within 50%."""
    resolved: bool
    """Within 1%, with the residue within 5%."""
    uncertainty_over_error: float


def judge(seed):
    case = make_case(seed)
    poles = exactpade.reconstruct(case.nodes, case.values).poles
    positions = np.array([complex(pole.position) for pole in poles])
    judged = []
    for index, (pole, position) in enumerate(zip(poles, positions, strict=True)):
        error = offset = residue_offset = np.inf
        true = case.true_pole_near(position)
        if true is not None and np.abs(positions - true[0]).argmin() == index:
            error = abs(position - true[0])
            offset = error / case.scale(true[0])
            residue_offset = abs(complex(pole.residue) / true[1] - 1)
        judged.append(
            Judged(
                case.family,
                case.unitary,
                # Past 13 digits, the rounding of the doubles that hold the truth interferes.
                case.spoiled_by == "random noise" and case.digits <= 13,
                pole.kind == "true",
                offset < 0.1 and residue_offset < 0.5,
                offset < 0.01 and residue_offset < 0.05,
                pole.uncertainty / max(error, 1e-300),
            )
        )
    return judged


def share(flags):
    flags = list(flags)
    return f"{np.mean(flags):.1%} of {len(flags)}" if flags else "-"


def main(first=1000, count=360):
    with ProcessPoolExecutor() as pool:
        poles = [pole for case in pool.map(judge, range(first, first + count)) for pole in case]
    groups = defaultdict(list)
    for pole in poles:
        groups[pole.family].append(pole)
    groups["all unitary"] = [pole for pole in poles if pole.unitary]
    groups["all others"] = [pole for pole in poles if not pole.unitary]
    groups["all"] = poles
    print(f"{count} cases, {len(poles)} poles\n\n| family | precision | recall |\n|---|---|---|")
    for name, group in groups.items():
        precision = share(pole.genuine for pole in group if pole.labelled_true)
        print(f"| {name} | {precision} | {share(p.labelled_true for p in group if p.resolved)} |")
    ratios = np.array([p.uncertainty_over_error for p in poles if p.resolved and p.random_noise])
    print(f"\nrandom noise: the uncertainty covers the error for {share(ratios >= 1)} poles;")
    print(f"its median is {np.median(ratios):.1f} times the error")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
