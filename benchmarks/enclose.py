"""The figures of `enclose` in the manual: radii, times, and how often a disc misses.

Run `python benchmarks/enclose.py [RUNS]`; RUNS is the number of noise draws for each function.
"""

import sys
import time

import numpy as np

import exactpade

POLES = np.array([2 - 0.15j, 3.1 - 0.02j, 4 - 0.4j])
# centre, radius, bound, poles, sigma, samples
CASES = [
    (2, "0.9", 2, 1, 1e-2, 201),
    (2, "0.9", 2, 1, 1e-3, 201),
    (2, "0.9", 2, 1, 1e-5, 201),
    (2, "0.9", 2, 1, 1e-2, 2001),
    (2, "0.9", 2, 1, 1e-2, 10001),
    ("3.1", "0.7", 3, 1, 1e-2, 201),
    ("2.5", "1.2", 3, 2, 1e-4, 201),
    (3, "1.9", 2, 3, 1e-4, 201),
]


def three_resonances(x):
    factors = (x[:, None] - POLES.conj()) / (x[:, None] - POLES)
    return np.exp(-0.6j * np.sqrt(x + 1)) * factors.prod(axis=1)


def noise(random, sigma, count):
    return sigma * (random.normal(size=count) + 1j * random.normal(size=count))


def radii():
    print("disc, M, sigma, samples: the largest radii and the median seconds, of 5 draws")
    for centre, radius, bound, poles, sigma, count in CASES:
        x, found, seconds = np.linspace(1, 5, count), [], []
        for seed in range(5):
            y = three_resonances(x) + noise(np.random.default_rng(seed), sigma, count)
            start = time.process_time()
            result = exactpade.enclose(
                x, y, centre=centre, radius=radius, bound=bound, poles=poles, sigma=sigma
            )
            seconds.append(time.process_time() - start)
            assert all(any(map(pole.position.contains, POLES)) for pole in result.poles)
            found.append([float(pole.position.rad) for pole in result.poles])
        widths = ", ".join(f"{width:.2e}" for width in np.max(found, axis=0))
        print(
            f"({centre}, {radius}), {bound}, {sigma}, {count}: {widths}; {np.median(seconds):.2f}"
        )


def at_the_bound(random, count):
    """Draw a quotient of Blaschke products, whose modulus is 1 on all of the rim."""
    places = np.linspace(-0.5, 0.5, 2 * count + 1)[1::2] + random.uniform(-0.1, 0.1, count)
    poles = places + 1j * random.uniform(0.05, 0.25, count) * random.choice([-1, 1], count)
    zeros = 0.95 * np.exp(2j * np.pi * random.random(random.integers(4)))

    def blaschke(roots, t):
        return np.prod([(t - root) / (1 - root.conjugate() * t) for root in roots], axis=0)

    residues = [
        blaschke(zeros, pole) * (1 - abs(pole) ** 2) / blaschke(np.delete(poles, k), pole)
        for k, pole in enumerate(poles)
    ]
    return (lambda t: blaschke(zeros, t) / blaschke(poles, t)), poles, residues


def misses(runs, poles, confidence=0.8):
    """Return the numbers of misses, false alarms and refusals, and the worst error over radius."""
    random, x = np.random.default_rng(poles), np.linspace(-0.9, 0.9, 25)
    missed = alarms = refusals = worst = 0
    for _ in range(runs):
        function, positions, residues = at_the_bound(random, poles)
        sigma = 10 ** random.uniform(-4, -1.5)
        y = function(x) + noise(random, sigma, len(x))
        options = {"poles": poles, "sigma": sigma, "confidence": confidence}
        try:
            found = exactpade.enclose(x, y, centre=0, radius=1, bound="1.0001", **options)
        except exactpade.HypothesisError:
            alarms += 1
        except exactpade.NotProvedError:
            refusals += 1
        else:
            discs = [pole.position for pole in found.poles] + [p.residue for p in found.poles]
            pairs = zip(discs, [*positions, *residues], strict=True)
            share = max(abs(complex(disc) - true) / disc.rad for disc, true in pairs)
            missed, worst = missed + (share > 1), max(worst, share)
    return missed, alarms, refusals, worst


if __name__ == "__main__":
    radii()
    runs = int(sys.argv[1]) if sys.argv[1:] else 500
    for poles in (1, 2):
        print(
            "{} pole(s), {} runs at confidence 0.8: {} misses, {} false alarms, {} refusals; "
            "the largest error is {:.2f} of its radius".format(poles, runs, *misses(runs, poles))
        )
