from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import (
    ENERGY_POLE,
    PRINTED_PHASE,
    REGGE_POLES,
    TEST2,
    distance,
    independent_solve,
    nearest,
    paper_result,
    paper_samples,
    to_mp,
)

from exactpade import InputError, read_table, reconstruct
from exactpade.models import BreitWigner, HardSphereJ


def test_conditions_are_the_sums_of_numerical_derivatives():
    samples = paper_samples().between(4, 13)
    result = reconstruct(samples, phase=PRINTED_PHASE)
    with mpmath.workdps(60):
        nodes, values = ([to_mp(z) for z in part] for part in (samples.nodes, samples.values))
        step = mpmath.mpf(10) ** -25
        moved = [
            independent_solve(
                nodes, [v + step * (j == k) for j, v in enumerate(values)], PRINTED_PHASE
            )[0]
            for k in range(len(nodes))
        ]
        for position, residue in independent_solve(nodes, values, PRINTED_PHASE)[0]:
            twins = [min(run, key=lambda pair, p=position: abs(pair[0] - p)) for run in moved]
            pole = nearest(result.poles, complex(position))
            expected = [
                sum(abs(t[k] - x) for t in twins) / step for k, x in enumerate((position, residue))
            ]
            assert [pole.condition, pole.residue_condition] == pytest.approx(
                list(map(float, expected)), rel=1e-6
            )


@pytest.mark.parametrize("phase", ["auto", PRINTED_PHASE])
@pytest.mark.parametrize("arithmetic", ["ball", "float"])
def test_labels_and_uncertainties_of_test_1(phase, arithmetic):
    result = paper_result(phase=phase, arithmetic=arithmetic)
    poles = [nearest(result.poles, true) for true in REGGE_POLES]
    assert [pole.kind for pole in poles[:2]] == ["true", "true"]
    assert set(result.true_poles) <= set(poles)
    assert poles[0].uncertainty < 1e-8
    for pole, true in zip(poles[:3], REGGE_POLES, strict=False):
        assert abs(complex(pole.position) - true) <= 100 * pole.uncertainty


def test_doublets_and_border_are_told_apart():
    poles = paper_result(phase=PRINTED_PHASE).poles
    assert [nearest(poles, z).kind for z in (35.74, 14.55, 24.66 + 2.67j)] == ["froissart"] * 3
    assert [nearest(poles, z).kind for z in (-12.2 - 1.25j, 5.8 - 20.4j)] == ["border"] * 2
    assert "zero nearly cancels" in nearest(poles, 35.74).reason
    assert nearest(poles, 9.14).condition == pytest.approx(5.3, abs=0.05)


@pytest.mark.parametrize("arithmetic", ["ball", "float"])
def test_test_2_has_one_true_pole(arithmetic):
    (pole,) = reconstruct(read_table(TEST2), arithmetic=arithmetic).true_poles
    assert distance([pole], ENERGY_POLE) < 1e-7


def test_labels_do_not_depend_on_units_or_on_the_scale_of_s():
    samples, phase = paper_samples(), tuple(map(Fraction, PRINTED_PHASE))
    unit, size = Fraction(1, 10**7), 10**12
    scaled = reconstruct(
        [j * unit for j in range(39)],
        [value.scaled(size) for value in samples.values],
        phase=(phase[0], phase[1] / unit, phase[2] / unit**2),
    )
    for pole, original in zip(scaled.poles, paper_result(phase=PRINTED_PHASE).poles, strict=True):
        assert pole.kind == original.kind
        assert pole.uncertainty == pytest.approx(original.uncertainty * unit, rel=1e-3)


@pytest.mark.parametrize("width", [1e-3, 1e-7])
def test_a_very_narrow_resonance_is_true(width):
    nodes, pole = np.arange(40.0), 17.4 - 1j * width
    values = np.exp(0.2j * nodes + 0.002j * nodes**2) * (nodes - pole.conjugate()) / (nodes - pole)
    (found,) = reconstruct(nodes, values.round(12)).true_poles
    assert abs(complex(found.position) - pole) < found.uncertainty < 1e-4


def test_unitary_rounding_of_phase_shifts_makes_no_true_pole():
    nodes = np.arange(20.0)
    shifts = (np.arctan2(0.8, 11.4 - nodes) + 0.3 + 1e-4 * nodes).round(9)
    (found,) = reconstruct(nodes, np.exp(2j * shifts)).true_poles
    assert abs(complex(found.position) - (11.4 - 0.8j)) < 1e-7


def test_exactly_rational_data_have_no_uncertainty():
    result = reconstruct(BreitWigner(["5-i", "9-2i"], [1, 2]).exact_samples(range(12)))
    assert [(pole.kind, pole.uncertainty) for pole in result.poles] == [("true", 0)] * 2
    assert all(1 < pole.condition < 1e4 for pole in result.poles)


def test_a_given_noise_level_is_used_as_it_is():
    pole = nearest(paper_result(noise_level="2e-10").poles, REGGE_POLES[0])
    assert pole.uncertainty == pytest.approx(2e-10 * pole.condition)


def test_the_uncertainty_covers_random_noise_and_is_not_far_above_it():
    model, rng = HardSphereJ(), np.random.default_rng(5)
    clean, ratios = np.array(model.samples(range(39)).values, complex), []
    for digits in rng.uniform(5, 12, 60):
        noise = 10**-digits * (rng.normal(size=39) + 1j * rng.normal(size=39))
        result = reconstruct(np.arange(39), clean + noise, arithmetic="float", phase=PRINTED_PHASE)
        pole = nearest(result.poles, REGGE_POLES[0])
        ratios.append(pole.uncertainty / abs(complex(pole.position) - REGGE_POLES[0]))
    assert np.mean(np.array(ratios) >= 1) >= 0.95
    assert np.median(ratios) < 30


def test_the_noise_test_is_reproducible_and_separates_the_kinds():
    clean = paper_result(phase=PRINTED_PHASE)
    result = clean.with_noise_test("1e-6", runs=6, seed=3)
    assert result.noise_test.poles == clean.with_noise_test("1e-6", runs=6, seed=3).noise_test.poles
    assert result.noise_test.poles != clean.with_noise_test("1e-6", runs=6, seed=4).noise_test.poles
    resonance = nearest(result.poles, REGGE_POLES[0]).survival
    assert resonance.rate == 1
    assert 1e-8 < resonance.scatter < 5e-6
    assert all(pole.survival.rate == 0 for pole in result.poles if pole.kind == "froissart")
    with pytest.raises(InputError, match="positive"):
        clean.with_noise_test(0)
