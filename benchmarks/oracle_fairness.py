"""Tests the oracle itself, at length: it must pass each right answer and fail each wrong one.

    python benchmarks/oracle_fairness.py [--examples 10000] [--seed 0] [STRATEGY ...]

The right answer is the proved one to the input rounded to doubles. A wrong one is off by 1000 times
the allowance. The last columns say how much the oracle asks: the problems of which it judges no
pole, the share of poles that it judges, and their median allowance, relative to max(|pole|, span).
Needs the `test` extra.
"""

import argparse
import math
import statistics
import sys
import warnings
from collections import Counter
from pathlib import Path

from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

SPARE_POINTS = (0, 1, 2, 3, 8, 20, 50)
TESTS = Path(__file__).parent.parent / "tests"
sys.path[:0] = [str(TESTS / "testing"), str(TESTS)]


def campaign(name, options):
    """Print each unfair verdict, and return a row of the table."""
    import fairness
    import pytest

    counts, sizes = Counter(), []
    strategy, _ = fairness.STRATEGIES[name]

    @seed(options.seed)
    @settings(
        max_examples=options.examples,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(strategy("all", max_poles=options.max_poles), st.integers(0, 1000))
    def run(problem, choice):
        counts["examples"] += 1
        try:
            fairness.check_right_answer_passes(problem)
        except AssertionError as error:
            counts["accused"] += 1
            print(f"accused: {error}", flush=True)
        try:
            fairness.check_wrong_answers_fail(problem, choice)
        except (AssertionError, pytest.fail.Exception) as error:
            counts["excused"] += 1
            print(f"excused, choice {choice}: {error}\n  in {problem!r}", flush=True)
        allowances = fairness.allowances_of(problem)
        positions = [allowed.position for allowed in allowances.poles.values()]
        if positions and all(map(math.isinf, positions)):
            counts["empty"] += 1
        for pole, allowed in allowances.poles.items():
            sizes.append(allowed.position / max(abs(complex(pole)), allowances.sensitivity.span))

    run()
    judged = [size for size in sizes if math.isfinite(size)]
    return (
        f"| {name} | {counts['examples']} | {counts['accused']} | {counts['excused']} "
        f"| {counts['empty']} | {len(judged) / len(sizes):.1%} | {statistics.median(judged):.0e} |"
    )


def conform_campaign():
    """The same for every decisive case of `conform`, at each precision that it offers."""
    import fairness

    from exactpade.oracle.conform import build_suite

    checks = {
        "accused": fairness.check_conform_passes_right_answer,
        "excused": fairness.check_conform_fails_wrong_answers,
    }
    counts = Counter()
    for digits in range(6, 51):
        spare = SPARE_POINTS[digits % len(SPARE_POINTS)]
        cases = build_suite("all", digits=digits, spare_points=spare).cases
        for case in (case for case in cases if case.is_decisive):
            counts["examples"] += 1
            for verdict, check in checks.items():
                try:
                    check(case)
                except AssertionError as error:
                    counts[verdict] += 1
                    print(f"{verdict}, with {spare} spare points: {error}", flush=True)
    return f"| conform | {counts['examples']} | {counts['accused']} | {counts['excused']} | | | |"


def main():
    import fairness

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("strategies", nargs="*", default=[*fairness.STRATEGIES, "conform"])
    parser.add_argument("--examples", type=int, default=10_000)
    parser.add_argument("--max-poles", type=int, default=4)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "nothing was tested")
    print("| strategy | examples | accused | excused | no pole judged | judged | allowance |")
    for name in options.strategies:
        print(conform_campaign() if name == "conform" else campaign(name, options), flush=True)


if __name__ == "__main__":
    main()
