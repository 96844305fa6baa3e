"""Measures the labels' precision and recall, and the uncertainty's coverage, on seeded models.

    python benchmarks/labels.py [--first SEED] [--cases N] [--arithmetic A] [--family WORD]

The default seeds are not those on which the thresholds were set. Every reconstructed pole is
compared with the model's own pole nearest to it, whatever its label.
"""

import argparse
import warnings
from typing import NamedTuple

import channel_cases
import hard_cases
import numpy as np
from model_cases import computed, coulomb, resonances, sphere, sphere_energy

import exactpade

FAMILIES = {
    "hard sphere in J": computed(sphere),
    "hard sphere in E": computed(sphere_energy),
    "unitary resonances": computed(lambda rng: resonances(rng, True)),
    "absorbed hard sphere": computed(lambda rng: sphere(rng, absorbing=True)),
    "Breit-Wigner sums": computed(lambda rng: resonances(rng, False)),
    "Coulomb": computed(coulomb),
    "measured resonances": hard_cases.measured,
    "noisy scattering": hard_cases.noisy_scattering,
    "tails": hard_cases.tails,
    "log sweeps": hard_cases.log_sweep,
    "graded grids": hard_cases.graded,
    "cuts": hard_cases.cuts,
    "multiple poles": hard_cases.multiple_poles,
    "reaction channels": channel_cases.reaction,
    "partial waves": channel_cases.partial_wave,
    "few samples": hard_cases.few_samples,
    "many digits": hard_cases.many_digits,
}


class Judged(NamedTuple):
    labelled_true: bool
    genuine: bool
    """Within 10% of its scale of a true pole, with the residue within 50%."""
    resolved: bool
    """Within 1%, with the residue within 5%."""
    error: float
    uncertainty: float
    measurable: bool
    """The uncertainty exceeds the rounding of the doubles in which the error is found."""


def make_case(family, seed):
    number = list(FAMILIES).index(family)
    return FAMILIES[family](np.random.default_rng([number, seed]), seed)


def judge(case, poles):
    """Judge each pole. Part of a multiple one is rightly true only if its reason says so."""
    positions = np.array([complex(pole.position) for pole in poles])
    centre, order = case.multiple or (0, 0)
    parts = np.abs(positions - centre).argsort()[:order]
    judged = []
    for index, (pole, position) in enumerate(zip(poles, positions, strict=True)):
        error = offset = residue_offset = np.inf
        if index in parts:
            error = abs(position - centre)
            offset, residue_offset = error / case.scale(centre), 0
        elif (true := case.true_pole_near(position, complex(pole.residue))) and np.abs(
            positions - true[0]
        ).argmin() == index:
            error = abs(position - true[0])
            offset = error / case.scale(true[0])
            residue_offset = abs(complex(pole.residue) / true[1] - 1)
        explained = (index in parts) == ("perhaps one" in pole.reason)
        judged.append(
            Judged(
                pole.kind == "true",
                offset < 0.1 and residue_offset < 0.5 and explained,
                offset < 0.01 and residue_offset < 0.05,
                error,
                pole.uncertainty,
                pole.uncertainty > 2 * np.spacing(abs(position)),
            )
        )
    return judged


def share(flags):
    flags = list(flags)
    return f"{np.mean(flags):.1%} of {len(flags)}" if flags else "-"


def row(name, poles):
    true = [pole for pole in poles if pole.labelled_true]
    recall = share(pole.labelled_true for pole in poles if pole.resolved)
    right = [pole for pole in true if pole.genuine and pole.measurable]
    covered = share(pole.error <= pole.uncertainty for pole in right)
    ratios = [pole.uncertainty / pole.error for pole in right if pole.error]
    ratio = f"{np.median(ratios):.0f}" if ratios else "-"
    return f"| {name} | {share(pole.genuine for pole in true)} | {recall} | {covered} | {ratio} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=9000)
    parser.add_argument("--cases", type=int, default=100, help="for each family")
    parser.add_argument("--arithmetic", default="ball")
    parser.add_argument("--family", default="", help="only those with this in their name")
    options = parser.parse_args()
    warnings.simplefilter("ignore", exactpade.ExactPadeWarning)
    print("| family | precision | recall | covered | uncertainty / error |\n|---|---|---|---|---|")
    everything = []
    for family in (name for name in FAMILIES if options.family in name):
        poles = []
        for seed in range(options.first, options.first + options.cases):
            case = make_case(family, seed)
            result = exactpade.reconstruct(
                case.nodes, case.values, arithmetic=options.arithmetic, noise_level=case.noise_level
            )
            poles += judge(case, result.poles)
        print(row(family, poles), flush=True)
        everything += poles
    print(row("all", everything))


if __name__ == "__main__":
    main()
