"""Compares the errors of cross sections from noisy samples with their estimated uncertainties."""

import warnings

import numpy as np

import exactpade
from exactpade.models import HardSphereJ, TwoChannel

NODES = range(40)
# Each element, whether it is elastic, and its narrowest pole.
CASES = [(HardSphereJ(), True, 9.14 + 0.23j), (TwoChannel().element(1, 0), False, 9.32 + 0.41j)]


def quantities(result, elastic, pole):
    """Return the values and the uncertainties, or None if the pole was not found."""
    c = exactpade.cross_section(result, k=1, elastic=elastic).with_angles([2])
    near = [n for n, found in enumerate(c.poles) if abs(complex(found.position) - pole) < 0.3]
    if not near:
        return None
    (angle,), n = c.angles, near[0]
    named = [(c, "total"), (c, "remainder"), (c.resonances[n], "contribution")]
    named += [(angle, "amplitude"), (angle.terms[n], "amplitude")]
    pairs = [(complex(getattr(x, name)), getattr(x, f"{name}_uncertainty")) for x, name in named]
    return np.array(pairs).T


def main():
    """Print, for each method, how often and how loosely the uncertainty covers the error."""
    warnings.simplefilter("ignore", exactpade.ExactPadeWarning)
    for method in (exactpade.reconstruct, exactpade.fit):
        ratios, runs = [], 0
        for model, elastic, pole in CASES:
            samples = model.samples(NODES)
            true = quantities(exactpade.reconstruct(samples), elastic, pole)[0]
            for sigma, seed in ((sigma, seed) for sigma in (1e-6, 1e-3) for seed in range(10)):
                noise = np.random.default_rng(seed).normal(0, sigma, (len(NODES), 2)) @ [1, 1j]
                result = method(NODES, np.array(samples.values, complex) + noise)
                runs += 1
                if (found := quantities(result, elastic, pole)) is not None:
                    ratios.append(found[1].real / abs(found[0] - true))
        print(
            f"{method.__name__}: pole found in {len(ratios)} of {runs} runs; "
            f"{np.mean(np.array(ratios) > 1):.1%} of errors covered; "
            f"median uncertainty/error {np.median(ratios):.1f}"
        )


if __name__ == "__main__":
    main()
