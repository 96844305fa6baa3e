"""Proves how far SciPy's AAA is from its function, between the samples as well as at them."""

import numpy as np
from scipy.interpolate import AAA

import exactpade


def report(title, formula, function, grid, rtol):
    approximant = AAA(grid, function(grid), rtol=rtol)
    ends = float(grid[0]), float(grid[-1])
    error = exactpade.max_error(formula, approximant, interval=ends)
    assert exactpade.verify(error.to_json())
    print(f"{title}, degree {len(approximant.weights) - 1}")
    print(f"  at the samples: {np.abs(approximant(grid) - function(grid)).max():.2e}")
    print(f"  proved: {error.summary()}")


# On a smooth function, the samples tell the truth.
report("tanh(8x)", "tanh(8*x)", lambda x: np.tanh(8 * x), np.linspace(-1, 1, 300), 1e-10)

# Evenly spaced samples miss what happens next to a branch point, and crowded ones do not.
report("sqrt(x), even samples", "sqrt(x)", np.sqrt, np.linspace(0, 1, 300), 1e-8)
crowded = np.append(0, np.logspace(-10, 0, 300))
report("sqrt(x), crowded samples", "sqrt(x)", np.sqrt, crowded, 1e-5)

# At a kink, AAA may put a pole between two samples.
report("|x|", "sqrt(x^2)", np.abs, np.linspace(-1, 1, 201), 1e-6)
