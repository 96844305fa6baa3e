"""How many digits does type-II Padé reconstruction need? The study behind docs/precision.md.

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
    study = exactpade.precision_study(model.samples(range(count)), digits=10)
    unfit = [level.working_digits for level in study.paper_levels if level.misfit > 1e-10]
    fits = [
        x.working_digits for x in study.paper_levels if x.working_digits > max(unfit, default=0)
    ]
    best = min(study.poles, key=lambda needs: needs.pole.condition)
    names = ("paper_digits", "stable_digits", "proof_digits")
    most = [max(getattr(needs, name) for needs in study.poles) for name in names]
    return [study.paper_misfit_in_doubles, min(fits), best.paper_digits, *most]


def pole_errors(count, digits, true_poles):
    """Return the distance from each true pole of Test 1's model to the nearest one found."""
    samples = HardSphereJ().samples(range(count), digits=digits)
    found = [pole.position for pole in exactpade.reconstruct(samples, digits=60).poles]
    return [
        min(abs(complex(disc.re - true.re, disc.im - true.im)) for disc in found)
        for true in true_poles
    ]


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
    right.set(title="Errors: resonance, next pole (dashed)", xlabel="N")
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

    guesses = (9.1 + 0.2j, 21.8 + 4.4j, 23.7 + 7.7j, 25.2 + 10.5j)
    true_poles = [HardSphereJ().pole_near(guess, digits=60).position for guess in guesses]
    counts = sizes if options.quick else (11, 21, 31, 39, 61, 111, 201)
    errors = {d: [pole_errors(n, d, true_poles) for n in counts] for d in (8, 15, 30, 50)}
    print("\nerrors of the first four Regge poles\n| N |", *(f"{d} digits |" for d in errors))
    for count, *cells in zip(counts, *errors.values(), strict=True):
        print(f"| {count} |", *(", ".join(f"{e:.0e}" for e in cell) + " |" for cell in cells))
    if options.figure:
        draw(options.figure, sizes, needs, counts, errors)


if __name__ == "__main__":
    main()
