"""The four kinds of statement, for the resonance of the paper's Test 1."""

from pathlib import Path

import exactpade

samples = exactpade.read_table(Path(__file__).parent / "test1.input")
phase = (0, "2.74", "-0.0473")
# The table prints 15 digits, but differs from the function it samples by up to this much.
error = "2e-10"

result = exactpade.reconstruct(samples, phase=phase, digits=20)
resonance = result.true_poles[0]
print("The approximant's pole (proved):", resonance.position)
print(f"Its distance from the physical pole (estimate): {resonance.uncertainty:.0e}")

# The proof for inexact data needs a range with no noise-made doublets in it.
nearby = exactpade.reconstruct(samples.between(4, 14), phase=phase, data_error=error)
print("For all data within the error (proved):", nearby.true_poles[0].under_data_error.position)

true = exactpade.enclose(samples, centre=9, radius=12, bound=100, data_error=error, phase=phase)
print("The physical pole (proved, given the hypothesis):", true.position)
print("Hypothesis:", true.hypothesis)

for found in (result, nearby, true):
    verification = exactpade.verify(found.to_json())
    print(verification)
    assert verification
