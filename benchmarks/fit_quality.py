"""Measures `fit` with no options on seeded models: errors, uncertainties and labels.

    python benchmarks/fit_quality.py [FIRST_SEED] [CASES]

The default seeds are not those on which anything was set.
"""

import sys
import time
import warnings
from collections import defaultdict

import numpy as np
from fit_cases import FAMILIES, from_the_truth, inside, make_case

import exactpade


def measure(case, result, reference):
    """Return lists of what one case adds to each figure."""
    found = defaultdict(list)
    places = np.array([complex(pole.position) for pole in result.poles] + [np.inf])
    genuine = {
        np.abs(places - p).argmin() for p in case.poles if min(abs(places - p)) < case.scale(p) / 2
    }
    found["precision"] = [k in genuine for k, p in enumerate(result.poles) if p.kind == "true"]
    for true in inside(case):
        nearest = np.abs(places - true).argmin()
        error, rival = abs(places[nearest] - true), np.abs(reference - true).min()
        pole = result.poles[nearest] if result.poles else None
        labelled = pole is not None and pole.kind == "true" and error < 0.5 * case.scale(true)
        if min(error, rival) < 0.05 * case.scale(true):
            found["recall"].append(labelled)
        if case.exact and 0 < rival < 0.05 * case.scale(true):
            found["ratio"].append(min(error, case.scale(true)) / rival)
        if labelled and case.exact:
            found["pole"].append(pole.uncertainty / error)
            missed = abs(complex(pole.residue) - case.residue(true))
            found["residue"].append(pole.residue_uncertainty / missed)
    # A family of one line is right only if that is found, however the reference does.
    is_lost = case.wanted and len(case.poles) == 1 and not result.true_poles
    found["right"] = [all(found["precision"]) and all(found["recall"]) and not is_lost]
    return found


def line(name, found):
    def share(flags):
        return f"{sum(flags)}/{len(flags)}"

    def covered(ratios):
        return f"{np.mean(np.array(ratios) >= 1):.1%}, {np.median(ratios):.1f}" if ratios else "-"

    cells = [
        name,
        f"{np.exp(np.log(found['ratio']).mean()):.2f}" if found["ratio"] else "-",
        covered(found["pole"]),
        covered(found["residue"]),
        share(found["precision"]),
        share(found["recall"]),
        share(found["right"]),
        share(found["proved"]),
        f"{np.median(found['time']):.2f}",
    ]
    return f"| {' | '.join(cells)} |"


def main(first=200_000, each=30):
    warnings.simplefilter("ignore", exactpade.ExactPadeWarning)
    totals = defaultdict(lambda: defaultdict(list))
    for seed in range(first, first + each * len(FAMILIES)):
        case, started = make_case(seed), time.process_time()
        result = exactpade.fit(case.nodes, case.values, **case.options)
        found = {"time": [time.process_time() - started], "proved": [result.proved]}
        for key, items in (found | measure(case, result, from_the_truth(case))).items():
            totals[case.family][key] += items
            totals["all"][key] += items
    print("| family | error ratio | pole | residue | precision | recall | right | proved | s |")
    print("|---" * 9 + "|")
    for name in sorted(totals, key=lambda name: (name == "all", name)):
        print(line(name, totals[name]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
