"""From a square well's formula to its true poles, to samples, to an audit of SciPy's AAA."""

import numpy as np
import scipy.interpolate

import exactpade

# S for the s wave in a well of radius 1 and depth V, against the wave number k.
inside = "sqrt(k^2 + V)"
even, odd = f"cos({inside})", f"I*k*sin({inside})/{inside}"
well = exactpade.models.Formula(f"exp(-2*I*k)*({even} + {odd})/({even} - {odd})", V=100)

truth = exactpade.locate(well, rectangle=("1-3i", "30+0.5i"))
print(f"Proved: just {truth.summary()}.")
for pole in truth.poles:
    print(f"  k = {pole.position:.12f}, residue {pole.residue:.6f}")

for digits in (15, 6):
    samples = well.samples(np.linspace(1, 20, 77), digits=digits)
    nodes, values = np.array(samples.nodes, complex).real, np.array(samples.values, complex)
    # A tolerance below the data's rounding makes AAA fit that rounding with spurious poles.
    for tolerance in sorted({10.0 ** (2 - digits), 1e-13}, reverse=True):
        aaa = scipy.interpolate.AAA(nodes, values, rtol=tolerance)
        audit = exactpade.check(truth, poles=aaa.poles(), residues=aaa.residues())
        matched = sorted((c for c in audit.claims if c.pole), key=lambda c: c.position.real)
        print(f"\nAAA on {digits}-digit samples up to k = 20, with rtol = {tolerance:.0e}")
        print("  correct digits:", *(claim.digits for claim in matched))
        print(f"  spurious: {len(audit.extra)}")
        print("  missed:", ", ".join(f"{pole.position:.2f}" for pole in audit.missing) or "none")
