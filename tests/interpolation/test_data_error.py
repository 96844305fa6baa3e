from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import PRINTED_PHASE, independent_solve, nearest, paper_result, paper_samples, to_mp
from hypothesis import given
from hypothesis import strategies as st

from exactpade import reconstruct, verify
from exactpade.core.coercion import exact_complex
from exactpade.testing import planted, problems

RESONANCE = 9.14 + 0.23j


def resonance(samples, error, phase=PRINTED_PHASE):
    return nearest(reconstruct(samples, phase=phase, data_error=error).poles, RESONANCE)


def test_the_resonance_of_test_1():
    assert 5e-15 < resonance(paper_samples(), "1e-15").under_data_error.position.rad <= 2e-14
    assert (
        6e-10
        < resonance(paper_samples().between(4, 14), "2e-10").under_data_error.position.rad
        <= 3e-9
    )


@pytest.mark.parametrize("phase", ["auto", PRINTED_PHASE])
def test_a_refusal_comes_with_advice_that_works(phase):
    pole = nearest(paper_result(phase=phase, data_error="2e-10").poles, RESONANCE)
    advice = pole.data_error_advice
    assert pole.under_data_error is None
    assert resonance(paper_samples(), advice.largest_error, phase).under_data_error
    assert not resonance(
        paper_samples(), advice.largest_error * Fraction(13, 10), phase
    ).under_data_error
    assert resonance(
        paper_samples().between(*advice.narrower_range), "2e-10", phase
    ).under_data_error


def worst_moves(samples, phase, errors, pole):
    """Yield the poles of data pushed to the limit so as to move this pole, or its residue, most."""
    nodes, values = ([to_mp(z) for z in part] for part in (samples.nodes, samples.values))
    errors = [mpmath.mpf(e.numerator) / e.denominator * (1 - mpmath.mpf(10) ** -30) for e in errors]

    def solve(changes):
        return independent_solve(
            nodes, [v + c for v, c in zip(values, changes, strict=True)], phase
        )[0]

    def own(found):
        return min(found, key=lambda pair: abs(pair[0] - pole.position.to_mpmath()))

    base, step = own(solve([0] * len(nodes))), mpmath.mpf(10) ** -25
    probes = [own(solve([step * (j == k) for j in range(len(nodes))])) for k in range(len(nodes))]
    for part in (0, 1):
        slopes = [probe[part] - base[part] for probe in probes]
        for turn in (mpmath.expjpi(k / 3) for k in range(6)):
            yield (
                part,
                solve(
                    [
                        turn * e * mpmath.conj(mpmath.sign(s))
                        for e, s in zip(errors, slopes, strict=True)
                    ]
                ),
            )


def assert_sound(samples, phase, errors, pole):
    """Return how much of the position's and the residue's radius the worst directions used."""
    bounds, used = pole.under_data_error, [0, 0]
    with mpmath.workdps(60):
        for part, found in worst_moves(samples, phase, errors, pole):
            ((position, residue),) = (pair for pair in found if bounds.position.contains(pair[0]))
            assert bounds.residue.contains(residue)
            disc, value = ((bounds.position, position), (bounds.residue, residue))[part]
            used[part] = max(used[part], float(abs(value - disc.to_mpmath())) / float(disc.rad))
    return used


def test_worst_directions_stay_inside_and_nearly_fill_the_discs():
    samples, error = paper_samples().between(4, 14), Fraction("2e-10")
    used = assert_sound(samples, PRINTED_PHASE, [error] * 11, resonance(samples, error))
    assert used[0] > 0.98
    assert used[1] > 1 / 3


@pytest.mark.parametrize("seed", range(6))
def test_soundness_at_the_largest_provable_error(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 8))
    nodes = np.arange(count) + (seed % 3 == 2) * 0.5j * rng.integers(-2, 3, count)
    values = rng.normal(size=count) + 1j * rng.normal(size=count)
    phase = (0, Fraction(seed % 2), Fraction(seed % 2, 8))
    weights = [Fraction(int(w)) for w in rng.integers(1, 5, count)]
    refused = reconstruct(nodes, values, phase=phase, data_error=[100 * w for w in weights])
    for index, pole in enumerate(refused.poles):
        errors = [w * pole.data_error_advice.largest_error / max(weights) for w in weights]
        result = reconstruct(nodes, values, phase=phase, data_error=errors)
        assert assert_sound(result.samples, phase, errors, result.poles[index])[0] > 0.05
        assert verify(result)


@given(problems("generic", max_poles=3), st.data())
def test_discs_from_spoiled_data_hold_the_planted_poles(problem, data):
    error = Fraction(1, 10 ** data.draw(st.integers(3, 12)))
    turns = st.sampled_from(["1", "-1", "i", "-i", "0.6+0.8i", "-0.8+0.6i"])
    size = exact_complex(error, "error")
    spoiled = [v + size * exact_complex(data.draw(turns), "turn") for v in problem.samples.values]
    for pole in reconstruct(problem.samples.nodes, spoiled, phase=None, data_error=error).poles:
        if bounds := pole.under_data_error:
            (known,) = (p for p in problem.poles if bounds.position.contains(p.position))
            assert bounds.residue.contains(known.residue)
            assert bounds.position.rad < 100 * error * pole.condition
        else:
            assert pole.data_error_advice.largest_error < error


@pytest.mark.parametrize("arithmetic", ["ball", "exact"])
@pytest.mark.parametrize("poles", [["1+i"], ["1+i", "1+i"]])
def test_degenerate_data_stay_unproved(arithmetic, poles):
    samples = planted(range(5), poles=poles).samples
    (pole,) = reconstruct(samples, arithmetic=arithmetic, data_error="1e-30").poles
    assert pole.under_data_error is None
    assert "degenerate" in pole.data_error_advice.reason
    assert pole.data_error_advice.largest_error is None


def test_no_error_gives_the_ordinary_disc():
    result = paper_result(data_error=0)
    assert all(p.under_data_error.position.rad < 2 * p.position.rad for p in result.poles)
    assert verify(result)
