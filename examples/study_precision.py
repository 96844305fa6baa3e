"""How many digits does type-II Padé reconstruction need? See docs/reference/precision-study.md.

python examples/study_precision.py [--quick] [--figure OUT.png]
"""

import argparse
from fractions import Fraction
from typing import NamedTuple

import mpmath

import exactpade
from exactpade.models import Coulomb, Formula, HardSphereJ

TARGET = 10
SIZES = (11, 21, 31, 39, 51, 61, 81, 111, 151, 201)
MODELS = {"hard sphere": lambda n: HardSphereJ(k=Fraction(n, 40)), "Coulomb": lambda n: Coulomb()}
# For the need against the data's digits: each function, and its nodes for a given N.
FUNCTIONS = {
    "exp": (Formula("exp(x)"), lambda n: [Fraction(2 * k, n - 1) - 1 for k in range(n)]),
    "Coulomb": (Coulomb(), range),
}
FEW_SIZES = (11, 21, 41, 81)
DATA_DIGITS = (15, 30, 100, 300)
# More than any prediction here has, so that rounding it does not limit what is measured.
PREDICTION_DIGITS = 330


class Needs(NamedTuple):
    """What one set of samples needs for TARGET correct digits."""

    count: int  # N
    misfit_in_doubles: float  # of PADE_II's algorithm
    best_in_doubles: float  # correct digits of the best pole, in float arithmetic
    worst_in_doubles: float  # those of the worst pole, by the better of the two methods
    paper_best: int  # working digits for the best pole
    paper: int  # and for all poles
    loewner: int
    proof: int
    lost: int  # L, the digits that the worst pole's condition costs
    predicted: int  # A, the digits to which a function with one pole fewer fits the samples


def measure(samples, phase):
    study = exactpade.precision_study(samples, target_digits=TARGET, phase=phase)
    poles = study.poles
    best = min(poles, key=lambda needs: needs.pole.condition)
    return Needs(
        len(samples),
        study.paper_misfit_in_doubles,
        best.stable_in_doubles,
        min(max(needs.paper_in_doubles, needs.stable_in_doubles) for needs in poles),
        best.paper_digits,
        max(needs.paper_digits for needs in poles),
        max(needs.stable_digits for needs in poles),
        max(needs.proof_digits for needs in poles),
        max(needs.data_digits for needs in poles) - TARGET,
        predicted_digits(samples, study.reference.phase),
    )


def predicted_digits(samples, phase):
    """Leave out two samples near the middle, and count the digits that the rest predict."""
    nodes, values = list(samples.nodes), list(samples.values)
    middle = len(nodes) // 2
    left_out = [(nodes.pop(j), values.pop(j)) for j in (middle + 1, middle - 1)]
    lower = exactpade.reconstruct(nodes, values, phase=phase, digits=PREDICTION_DIGITS)
    with mpmath.workdps(PREDICTION_DIGITS):
        miss = max(abs(lower(x).to_mpmath() - value.to_mpmath()) for x, value in left_out)
        largest = max(abs(value.to_mpmath()) for value in values)
        return round(-mpmath.log10(miss / largest))


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def against_size(sizes):
    print("With 15-digit data and the automatic phase")
    print_row(*Needs._fields)
    found = {}
    for name, model in MODELS.items():
        print_row(f"**{name}**")
        found[name] = [measure(model(n).samples(range(n)), "auto") for n in sizes]
        for needs in found[name]:
            print_row(needs.count, f"{needs.misfit_in_doubles:.0e}", *needs[2:])
    return found


def against_digits(sizes, data_digits):
    print("\nWith no phase: working digits for PADE_II and for Loewner, (L, A)")
    print_row("N", *(f"{digits}-digit data" for digits in data_digits))
    found = {}
    for name, (function, nodes) in FUNCTIONS.items():
        print_row(f"**{name}**")
        for count in sizes:
            row = [measure(function.samples(nodes(count), digits=d), None) for d in data_digits]
            print_row(count, *(f"{n.paper}, {n.loewner} ({n.lost}, {n.predicted})" for n in row))
            found[name, count] = row
    return found


def print_rule(by_size, by_digits, data_digits):
    """Print the range of each difference that the rule says is small."""
    runs = [needs for rows in (*by_size.values(), *by_digits.values()) for needs in rows]
    capped = [
        needs.predicted - min(digits, row[-1].predicted)
        for row in by_digits.values()
        for digits, needs in zip(data_digits, row, strict=True)
    ]
    small = [needs for needs in runs if needs.count <= FEW_SIZES[-1]]
    large = [needs for needs in runs if needs.count > FEW_SIZES[-1]]
    for title, group in ("Up to", small), ("Above", large):
        if group:
            print(f"\n{title} N = {FEW_SIZES[-1]}")
            print_range("Loewner - (D + L)", [n.loewner - TARGET - n.lost for n in group])
            print_range("PADE_II - (D + L)", [n.paper - TARGET - n.lost for n in group])
            print_range("L - A", [n.lost - n.predicted for n in group])
    print()
    print_range("A - min(d, A with the most digits)", capped)


def print_range(name, values):
    print(f"{name}: from {min(values)} to {max(values)} in {len(values)} runs")


def without_flat_tail(count):
    """Samples that round to exactly 1 fit a smooth function to any number of digits."""
    samples = MODELS["hard sphere"](count).samples(range(count))
    pairs = zip(samples.nodes, samples.values, strict=True)
    kept = [complex(x).real for x, value in pairs if value.to_mpmath() != 1]
    needs = measure(samples.between(high=max(kept)), "auto")
    print(
        f"\nThe hard sphere at N = {count}, without its last {count - needs.count} samples, which "
        f"are exactly 1: L = {needs.lost}, A = {needs.predicted}"
    )


def convergence(counts):
    truth = exactpade.locate(HardSphereJ(), disc=(17 + 5j, 12), digits=55)
    study = exactpade.convergence_study(
        truth, nodes=range, counts=counts, data_digits=(8, 15, 30, 50)
    )
    print("\nRelative errors of the first four Regge poles")
    print_row("N", *(f"{digits} digits" for digits in study.data_digits))
    for row, count in enumerate(counts):
        cells = zip(*(needs.errors[row] for needs in study.poles), strict=True)
        print_row(count, *(", ".join(f"{error:.0e}" for error in cell) for cell in cells))
    print("least N:", *(needs.samples for needs in study.poles))
    print("least digits:", *(needs.data_digits for needs in study.poles))
    return study


def draw(path, sizes, by_size, by_digits, data_digits, study):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 4.2), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    counts = [count for name, count in by_digits if name == "exp"]
    left.plot(counts, [2 * n for n in counts], "k:", label="2N")
    for column, digits in enumerate(data_digits):
        rows = [by_digits["exp", count][column] for count in counts]
        left.plot(counts, [n.paper for n in rows], f"C{column}o", label=f"{digits}-digit data")
        left.plot(counts, [TARGET + n.lost for n in rows], f"C{column}-")
    left.set(title="exp: PADE_II's working digits, and D + L (lines)", xlabel="N")
    for name, rows in by_size.items():
        middle.semilogy(sizes, [needs.misfit_in_doubles for needs in rows], ".-", label=name)
    middle.set(title="PADE_II's algorithm in doubles: misfit", xlabel="N")
    for column, digits in enumerate(study.data_digits):
        first, second = ([row[column] for row in needs.errors] for needs in study.poles[:2])
        right.semilogy(study.counts, first, f"C{column}.-", label=f"{digits}-digit data")
        right.semilogy(study.counts, second, f"C{column}.--")
    right.set(title="Relative errors: resonance, next pole (dashed)", xlabel="N")
    for ax in (left, middle, right):
        ax.legend(fontsize="small")
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the small sizes")
    parser.add_argument("--figure")
    options = parser.parse_args()
    sizes = SIZES[:2] if options.quick else SIZES
    by_size = against_size(sizes)
    data_digits = DATA_DIGITS[::2] if options.quick else DATA_DIGITS
    by_digits = against_digits(FEW_SIZES[:2] if options.quick else FEW_SIZES, data_digits)
    print_rule(by_size, by_digits, data_digits)
    without_flat_tail(sizes[-1])
    study = convergence(sizes if options.quick else (11, 21, 31, 39, 61, 111, 201))
    if options.figure:
        draw(options.figure, sizes, by_size, by_digits, data_digits, study)


if __name__ == "__main__":
    main()
