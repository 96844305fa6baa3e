"""How many digits does type-II Padé reconstruction need? See docs/reference/precision-study.md.

python examples/study_precision.py [--quick] [--figure OUT.png]
"""

import argparse
from fractions import Fraction

import exactpade
from exactpade.models import Coulomb, HardSphereJ

SIZES = (11, 21, 31, 39, 51, 61, 81, 111, 151, 201)
MODELS = {"hard sphere": lambda n: HardSphereJ(k=Fraction(n, 40)), "Coulomb": lambda n: Coulomb()}
COLUMNS = (
    "PADE_II misfit in doubles",
    "PADE_II, fit to 1e-10",
    "PADE_II, best pole",
    "PADE_II, all poles",
    "Loewner, all poles",
    "proof",
)


def working_digits(model, count):
    """Return a value for each of COLUMNS, for 10 correct digits from 15-digit data."""
    study = exactpade.precision_study(model.samples(range(count)), target_digits=10)
    unfit = [level.working_digits for level in study.paper_levels if level.misfit > 1e-10]
    fits = [
        x.working_digits for x in study.paper_levels if x.working_digits > max(unfit, default=0)
    ]
    best = min(study.poles, key=lambda needs: needs.pole.condition)
    names = ("paper_digits", "stable_digits", "proof_digits")
    most = [max(getattr(needs, name) for needs in study.poles) for name in names]
    return [study.paper_misfit_in_doubles, min(fits), best.paper_digits, *most]


def draw(path, sizes, needs, counts, errors):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 4.2), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    left.plot(sizes, [2 * n for n in sizes], "k:", label="2N")
    for column in range(2, len(COLUMNS)):
        left.plot(sizes, [row[column] for row in needs["hard sphere"]], ".-", label=COLUMNS[column])
    left.set(title="Working digits for 10 correct (hard sphere)", xlabel="N", yscale="log")
    for name, rows in needs.items():
        middle.semilogy(sizes, [row[0] for row in rows], ".-", label=name)
    middle.set(title="PADE_II's algorithm in doubles: misfit", xlabel="N")
    for colour, (digits, rows) in enumerate(errors.items()):
        right.semilogy(counts, [r[0] for r in rows], f"C{colour}.-", label=f"{digits}-digit data")
        right.semilogy(counts, [r[1] for r in rows], f"C{colour}.--")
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
    needs = {name: [working_digits(make(n), n) for n in sizes] for name, make in MODELS.items()}
    for name, rows in needs.items():
        print(f"\n{name}\n| N | {' | '.join(COLUMNS)} |")
        for count, (misfit, *digits) in zip(sizes, rows, strict=True):
            print(f"| {count} | {misfit:.0e} | {' | '.join(map(str, digits))} |")

    counts = sizes if options.quick else (11, 21, 31, 39, 61, 111, 201)
    truth = exactpade.locate(HardSphereJ(), disc=(17 + 5j, 12), digits=55)
    study = exactpade.convergence_study(
        truth, nodes=range, counts=counts, data_digits=(8, 15, 30, 50)
    )
    errors = {
        digits: [[needs.errors[row][column] for needs in study.poles] for row in range(len(counts))]
        for column, digits in enumerate(study.data_digits)
    }
    print(
        "\nrelative errors of the first four Regge poles\n| N |", *(f"{d} digits |" for d in errors)
    )
    for count, *cells in zip(counts, *errors.values(), strict=True):
        print(f"| {count} |", *(", ".join(f"{e:.0e}" for e in cell) + " |" for cell in cells))
    print("least N:", *(needs.samples for needs in study.poles))
    print("least digits:", *(needs.data_digits for needs in study.poles))
    if options.figure:
        draw(options.figure, sizes, needs, counts, errors)


if __name__ == "__main__":
    main()
