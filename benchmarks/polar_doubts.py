"""How often the numbers alone make the reader ask about a table: rightly, and needlessly.

python benchmarks/polar_doubts.py
"""

import io
from collections import Counter

import numpy as np

import exactpade

TABLES = 500
HEADERS = {"none": "", "neutral": "x,y1,y2\n", "unknown": "x,foo,bar\n"}
FORMS = {
    "Re, Im": lambda s: (s.real, s.imag),
    "modulus, degrees": lambda s: (abs(s), np.angle(s, deg=True)),
    "modulus, radians": lambda s: (abs(s), np.angle(s)),
    "dB, degrees": lambda s: (20 * np.log10(abs(s)), np.angle(s, deg=True)),
    "dB, radians": lambda s: (20 * np.log10(abs(s)), np.angle(s)),
}


def function(rng, kind):
    """Return nodes and values with one to four resonances, and often noise."""
    x = np.linspace(1, 5, rng.choice([9, 21, 40, 101, 201]))
    count = rng.integers(1, 5)
    poles = rng.uniform(1, 5, count) - 1j * 10 ** rng.uniform(-2, 0, count)
    terms = poles.imag / (x[:, None] - poles)
    if kind == "unitary":
        values = np.prod(1 + 2j * terms, axis=1) * np.exp(1j * rng.uniform(-2, 2) * np.sqrt(x))
    elif kind == "notch":
        values = np.prod(1 + 1j * rng.uniform(0.1, 0.9, count) * terms, axis=1)
        values *= np.exp(1j * rng.choice([0, 0.1, 1]) * rng.normal() * x)
    elif kind == "impedance":
        values = (rng.uniform(0, 1) - 1j * terms @ rng.uniform(0, 5, count)) * 10 ** rng.uniform(
            0, 2
        )
    elif kind == "relaxation":
        x = np.geomspace(0.01, 1000, len(x))
        rates = (1j * x[:, None] * 10 ** rng.uniform(-2, 1, count)) ** rng.choice([1, 0.8])
        values = (rng.uniform(0, 1) + (1 / (1 + rates)).sum(axis=1)) * 10 ** rng.uniform(0, 2.5)
    else:
        values = rng.normal() + terms @ (rng.normal(size=(count, 2)) @ [1, 1j])
        values *= 10 ** rng.uniform(-1, 2.5)
    noise = rng.choice([0, 0, 1e-4, 1e-2]) * abs(values).max()
    return x, values + noise * (rng.normal(size=(len(x), 2)) @ [1, 1j])


def is_refused(header, *columns):
    rows = "".join("{:.12g},{:.12g},{:.12g}\n".format(*row) for row in zip(*columns, strict=True))
    try:
        exactpade.read_table(io.StringIO(header + rows))
    except exactpade.InputError:
        return True
    return False


def main():
    rng, asked = np.random.default_rng(0), Counter()
    kinds = ["unitary", "notch", "impedance", "relaxation", "sum"]
    for k in range(TABLES):
        x, values = function(rng, kinds[k % len(kinds)])
        for form, parts in FORMS.items():
            for name, header in HEADERS.items():
                asked[form, name] += is_refused(header, x, *parts(values))
    print(f"| of {TABLES} tables that hold |", " | ".join(f"header {n}" for n in HEADERS), "|")
    for form in FORMS:
        print(f"| {form} |", " | ".join(str(asked[form, name]) for name in HEADERS), "|")


if __name__ == "__main__":
    main()
