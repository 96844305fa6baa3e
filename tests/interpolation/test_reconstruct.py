import dataclasses
import pickle
import threading
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb, ctx
from helpers import (
    PRINTED_PHASE,
    independent_solve,
    nearest,
    paper_result,
    paper_samples,
    quietly,
    sphere_samples,
    to_mp,
)
from hypothesis import given
from hypothesis import strategies as st

from exactpade import (
    ExactPadeWarning,
    InputError,
    LimitError,
    NotProvedError,
    load,
    reconstruct,
    verify,
)
from exactpade.core.balls import working_precision
from exactpade.testing import DEGENERATE_KINDS, assert_encloses, planted, problems

ARITHMETICS = ["ball", "exact", "float"]
EXACT_KINDS = ("generic", "clustered", "near_axis", "unitary", "complex_nodes", *DEGENERATE_KINDS)


@pytest.mark.parametrize("arithmetic", ["ball", "exact"])
@pytest.mark.parametrize("kind", EXACT_KINDS)
@given(data=st.data(), digits=st.integers(1, 60))
def test_discs_hold_the_planted_answer_and_are_tight(kind, arithmetic, data, digits):
    problem = data.draw(problems(kind))
    with quietly():
        result = reconstruct(problem.samples, arithmetic=arithmetic, digits=digits, phase=None)
    assert_encloses(problem, result)
    assert verify(result)


@given(problems("phased"))
def test_residues_include_the_phase_factor(problem):
    result = reconstruct(problem.samples, phase=problem.phase, digits=25)
    for known in problem.poles:
        pole = nearest(result.poles, complex(known.position))
        assert pole.position.overlaps(known.position)
        assert pole.residue.overlaps(known.residue)
        assert pole.residue.rad <= 1e-25 * abs(complex(known.residue))


small = st.tuples(st.integers(-3, 3), st.integers(-1, 1)).map(lambda pair: complex(*pair))


@given(
    st.lists(st.tuples(small, small), min_size=1, max_size=9, unique_by=lambda s: s[0]),
    st.randoms(),
)
def test_arbitrary_data_agree_between_arithmetics_and_orders(samples, random):
    shuffled = random.sample(samples, len(samples))
    with quietly():
        exact = reconstruct(*zip(*samples, strict=True), arithmetic="exact", digits=30)
        ball = reconstruct(*zip(*shuffled, strict=True), phase=None)
    assert ball.degrees == exact.degrees
    assert set(ball.unattainable) == set(exact.unattainable)
    for pole in exact.poles:
        (twin,) = (p for p in ball.poles if p.position.overlaps(pole.position))
        assert all(a.overlaps(b) for a, b in zip(pole.laurent, twin.laurent, strict=True))
        assert twin.position.rad < 1e-14 * max(abs(complex(pole.position)), 7)
    missed = set(map(complex, exact.unattainable))
    for node, value in samples:
        try:
            attained = exact(node).contains(value)
        except NotProvedError:
            attained = False
        assert attained == (node not in missed)


def test_reordering_changes_nothing():
    samples, order = paper_samples(), np.random.default_rng(1).permutation(39)
    shuffled = reconstruct([samples.nodes[j] for j in order], [samples.values[j] for j in order])
    assert shuffled.phase == paper_result().phase
    assert shuffled.poles == paper_result().poles


@pytest.mark.parametrize(("count", "phase"), [(39, PRINTED_PHASE), (24, (0, 0, 0))])
def test_an_independent_mpmath_solve_agrees_to_40_digits(count, phase):
    samples = paper_samples().between(0, count - 1)
    result = reconstruct(samples, phase=phase, digits=40)
    with mpmath.workdps(130):
        nodes, values = ([to_mp(z) for z in part] for part in (samples.nodes, samples.values))
        poles, zeros = independent_solve(nodes, values, phase)
    assert (len(zeros), len(poles)) == result.degrees
    for position, residue in poles:
        (pole,) = (pole for pole in result.poles if pole.position.contains(position))
        assert pole.residue.contains(residue)
        assert pole.position.rad <= 1e-40 * max(abs(complex(position)), count - 1)
        assert pole.residue.rad <= 1e-40 * abs(complex(residue))
    assert all(sum(z.position.contains(zero) for z in result.zeros) == 1 for zero in zeros)


def test_a_phase_at_complex_nodes_agrees_with_mpmath():
    nodes, phase = [1j, 2, -1 + 0.5j, 3 - 1j, 0.25, -2j, 1 + 1j], ("0.3", "-0.7", "0.11")
    values = [1, 2j, -1, 0.5, 3 + 1j, -2, 0.25j]
    result = reconstruct(nodes, values, phase=phase, digits=30)
    with mpmath.workdps(70):
        poles, _ = independent_solve([mpmath.mpc(x) for x in nodes], values, phase)
    for position, residue in poles:
        pole = nearest(result.poles, complex(position))
        assert pole.position.contains(position)
        assert pole.residue.contains(residue)
        assert pole.residue.rad < 1e-29 * abs(complex(residue))


@pytest.mark.parametrize(
    ("poles", "zeros"),
    [
        (["1/3+i", f"1/3+1.{'0' * 59}1i", "5-i"], ["2", "7i"]),
        (["1/3+i", f"1/3+1.{'0' * 399}1i", f"0.{'3' * 400}+i"], ["2"]),
        (["1e80+i", "1/3-1e-70i"], ["1e-90", "3e40i"]),
        (["1/3+i"], [f"1/3+1.{'0' * 99}1i"]),
        ([f"2.{'0' * 49}1", "1/2"], ["3"]),
        (["1/2", "3/2", "5/2", "-1/7"], ["2+i", "2-i", "9/2", "0"]),
    ],
    ids=["cluster", "deep cluster", "scales", "near cancellation", "pole beside a node", "real"],
)
def test_hard_root_patterns_are_proved(poles, zeros):
    problem = planted(range(2 * len(poles) + 1), poles=poles, zeros=zeros)
    result = reconstruct(problem.samples, phase=None)
    assert_encloses(problem, result)
    assert verify(result)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize(
    ("unit", "offset", "size"), [("1e-200", 0, "1e250"), (1, 10**30, "1e-900")]
)
def test_units_and_offsets_cost_no_accuracy(arithmetic, unit, offset, size):
    unit, size = Fraction(unit), Fraction(size)
    nodes, pole = [offset + k * unit for k in range(6)], offset + unit * Fraction(5, 2)
    result = reconstruct(nodes, [size * unit / (x - pole) for x in nodes], arithmetic=arithmetic)
    (found,) = result.poles
    assert abs(found.position.re - pole) < unit / 10**12
    assert abs(found.residue.re / (size * unit) - 1) < 1e-12
    assert found.kind == "true"


def test_a_far_pole_under_a_phase_has_an_astronomical_residue():
    far, bend = 10**12 * (1 + 1j), Fraction(-1, 8)
    with mpmath.workdps(80):
        values = [mpmath.expj(-mpmath.mpf(x * x) / 8) * (x - 5) / (x - far) for x in range(3)]
    result = reconstruct(range(3), values, phase=(0, 0, bend))
    residue = result.poles[0].residue
    with working_precision(300):
        expected = (acb(0, -0.125) * acb(far) ** 2).exp() * (acb(far) - 5)
        assert residue.contains(expected)
        assert residue.to_acb().rel_accuracy_bits() > 50
    assert complex(residue).real in (np.inf, -np.inf)
    assert verify(result)
    assert load(result.to_json()).poles[0].residue.contains(expected)


def test_exact_arithmetic_gives_the_fraction_and_the_polynomials():
    x = sympy.Symbol("x")
    function = (2 * x**2 + 3 * sympy.I) / (x**2 - x + sympy.Rational(1, 2))
    nodes = [3, -1, 0, 2, 5]
    result = reconstruct(
        nodes, [sympy.expand_complex(function.subs(x, k)) for k in nodes], arithmetic="exact"
    )
    assert sympy.simplify(result.to_sympy() - function) == 0
    numerator, denominator = ([complex(c) for c in side] for side in result.polynomials())
    assert (numerator, denominator) == ([3j, 0, 2], [0.5, -1, 1])
    fraction = result.continued_fraction()
    assert [complex(node) for node in fraction.nodes] == nodes
    tail = fraction.coefficients[-1].to_sympy()
    for node, term in zip(fraction.nodes[-2::-1], fraction.coefficients[-2::-1], strict=True):
        tail = term.to_sympy() + (x - node.to_sympy()) / tail
    assert sympy.simplify(tail - function) == 0
    value = result("1/3+i")
    assert value.rad == 0
    assert sympy.simplify(value.to_sympy() - function.subs(x, sympy.Rational(1, 3) + sympy.I)) == 0


def test_an_unattainable_sample_is_listed_with_a_warning():
    with pytest.warns(ExactPadeWarning, match="unattainable nodes: 2"):
        result = reconstruct([0, 1, 2], [1, 1, 2], arithmetic="exact")
    assert [complex(node) for node in result.unattainable] == [2]
    assert result(2).contains(1)
    assert result.continued_fraction() is None


@pytest.mark.parametrize("arithmetic", ["ball", "float"])
def test_more_zeros_than_the_degree_give_zero_under_any_phase(arithmetic):
    with pytest.warns(ExactPadeWarning, match="unattainable"):
        result = reconstruct(
            range(7), [3, 1j, 0, 0, 0, 0, 0], phase=(1, "0.3", "0.01"), arithmetic=arithmetic
        )
    assert (result.degrees, complex(result.constant), complex(result(0.5))) == ((0, 0), 0, 0)
    assert [complex(node) for node in result.unattainable] == [0, 1]


def test_a_short_tail_of_zeros_under_a_phase_is_generic():
    result = reconstruct(range(7), [3, 1j, 2, 5, 0, 0, 0], phase=(0, "0.3", "0.01"))
    assert result.degrees == (3, 3)
    assert [zero.position.contains(k) for k, zero in enumerate(result.zeros, 4)] == [True] * 3


def test_a_constant_phase_changes_only_the_constant():
    problem = planted(range(9), poles=["1+i", "1+i"], zeros=["2i"], constant=3)
    result = reconstruct(problem.samples, phase=(1, 0, 0))
    assert result.poles[0].multiplicity == 2
    assert all(
        map(type(result.constant).contains, result.poles[0].laurent, problem.poles[0].laurent)
    )
    assert complex(result.constant) == pytest.approx(3 * np.exp(-1j), abs=1e-14)
    assert verify(result)


def test_a_degeneracy_that_balls_cannot_prove_is_refused_with_the_reason():
    with pytest.raises(NotProvedError, match=r"cap of \d+ bits.*degenerate"):
        reconstruct([-3, -1, 1, 3], [2, 5, 5, 2], phase=(0, 0, "0.1"))


def test_the_cap_on_precision_is_kept():
    with pytest.raises(NotProvedError, match="cap of 100 bits"):
        reconstruct(paper_samples(), max_bits=100)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_the_parity_change_removes_alternating_signs(arithmetic):
    values = [Fraction(-2 if j % 2 else 2, 2 * j - 5) for j in range(7, -3, -1)]
    result = reconstruct(range(7, -3, -1), values, parity=True, arithmetic=arithmetic)
    (pole,) = result.poles
    assert (complex(pole.position), complex(pole.residue)) == pytest.approx((2.5, 1))


@pytest.mark.parametrize("arithmetic", ["ball", "float"])
@pytest.mark.parametrize("nodes", [[0.25, 1.1, 2.7], [0.5, 1.5, 2]])
def test_the_parity_change_at_other_nodes_is_exp_i_pi_x(arithmetic, nodes):
    values = np.exp(-1j * np.pi * np.array(nodes)) * (np.array(nodes) + 1) / (np.array(nodes) - 2j)
    (pole,) = reconstruct(nodes, values, parity=True, arithmetic=arithmetic).poles
    assert (complex(pole.position), complex(pole.residue)) == pytest.approx((2j, 1 + 2j))


def test_values_are_enclosures_that_agree_with_mpmath():
    problem = planted(range(5), poles=["2+i", "1-0.5i"], zeros=["3i", "1/2"], phase=(1, 2, "1/8"))
    result = reconstruct(problem.samples, phase=problem.phase, digits=30)
    with mpmath.workdps(60):
        z = mpmath.mpc("1.5", "0.25")
        true = (
            mpmath.expj(1 + 2 * z + z * z / 8)
            * (z - 3j)
            * (z - 0.5)
            / (z - 2 - 1j)
            / (z - 1 + 0.5j)
        )
    assert result(z).contains(true)
    assert result(z).rad < 1e-30 * abs(complex(true))
    assert result.constant.contains(1)
    assert result.constant.rad < 1e-30


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_arrays_keep_their_shape_and_poles_have_no_value(arithmetic):
    result = reconstruct([0, 1, 3, 4], ["-1/2", -1, 1, "1/2"], arithmetic=arithmetic)
    points = np.array([[0.5, 1j], [7, 3]])
    assert result(points) == pytest.approx(1 / (points - 2))
    assert result([]).shape == (0,)
    if arithmetic != "float":
        assert np.isinf(result([2])[0])
        with pytest.raises(NotProvedError, match="pole"):
            result(2)


def test_a_value_at_a_zero_is_small_and_certain():
    result = reconstruct([0, 1, 2], ["1/3", "-1/5", "-3/7"], phase=None)
    assert result("1/2").contains(0)
    assert result("1/2").rad < 1e-15


@pytest.mark.parametrize("arithmetic", ["ball", "float"])
def test_the_continuous_phase_and_its_derivative(arithmetic):
    result = paper_result(arithmetic=arithmetic, phase=PRINTED_PHASE)
    points = np.linspace(0, 14, 700)
    angles = result.continuous_phase(points)
    assert angles == pytest.approx(np.unwrap(np.angle(result(points))), abs=1e-8)
    step = 1e-5
    slopes = (result.continuous_phase(points + step) - result.continuous_phase(points - step)) / (
        2 * step
    )
    assert result.phase_derivative(points) == pytest.approx(slopes, abs=1e-6)
    assert isinstance(result.phase_derivative(3), float)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_results_are_immutable_and_pickle(arithmetic):
    result = reconstruct(np.arange(7), np.arange(7.0) ** 0.5 + 1j, arithmetic=arithmetic)
    kinds, value = [pole.kind for pole in result.poles], result(0.5)
    clone = pickle.loads(pickle.dumps(result))
    assert clone == result
    assert ([pole.kind for pole in clone.poles], clone(0.5)) == (kinds, value)
    assert "degrees=(3, 3)" in repr(result)
    for frozen, name in ((result, "degrees"), (result.poles[0], "position")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(frozen, name, None)


def test_arrays_and_lists_give_the_same_result():
    nodes, values = np.arange(9), np.exp(0.3j * np.arange(9)) / (np.arange(9) - 4.5j)
    assert reconstruct(nodes, values) == reconstruct(nodes.tolist(), values.tolist())


def test_threads_and_the_ambient_precision_do_not_matter():
    expected, found = paper_result(phase=PRINTED_PHASE), []
    threads = [
        threading.Thread(
            target=lambda: found.append(reconstruct(paper_samples(), phase=PRINTED_PHASE))
        )
        for _ in range(4)
    ]
    with ctx.workprec(5):
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert found[0].to_json() == expected.to_json()
    assert found == [expected] * 4


def test_111_points_are_certified_and_verified():
    result = reconstruct(sphere_samples(111))
    assert result.degrees == (55, 55)
    assert verify(result)


@pytest.mark.parametrize(
    ("nodes", "values", "options", "message"),
    [
        ([], [], {}, "empty"),
        ([1, 2], [1], {}, "2 nodes but 1 values"),
        (
            np.array([1.0, 2, 1]),
            np.array([1.0, 2, 3]),
            {},
            "node 1 is given twice, at index 0 and index 2",
        ),
        (np.array([0.0, np.nan]), np.ones(2), {}, r"nodes\[1\]: nan is not finite"),
        (np.arange(2), np.ma.array([1.0, 2], mask=[0, 1]), {}, r"values\[1\]"),
        (np.ones((2, 2)), [1, 2], {}, r"nodes\[0\]"),
        ("12", [1, 2], {}, "nodes must be a sequence"),
        ([1], None, {}, "values must be a sequence"),
        ([1], [1], {"arithmetic": "double"}, "arithmetic must be"),
        ([1], [1], {"digits": 0}, "digits must be at least 1"),
        ([1], [1], {"digits": 2.5}, "whole number"),
        ([1], [1], {"phase": (1, 2)}, "three coefficients"),
        ([1], [1], {"phase": (0, 1j, 0)}, r"phase\[1\]: must be real"),
        ([1], [1], {"phase": "automatic"}, "phase must be"),
        ([1], [1], {"phase": (0, 1, 0), "arithmetic": "exact"}, "takes no phase"),
        ([0.1], [1], {"parity": True, "arithmetic": "exact"}, "integer nodes"),
        ([1], [1], {"data_error": -1}, "negative"),
        ([1], [1], {"data_error": [1, 2]}, "2 bounds for 1"),
        ([1], [1], {"data_error": 1, "arithmetic": "float"}, "need a proof"),
        ([0, 1, f"1.{'0' * 30}1"], [1, 2, 3], {"arithmetic": "float"}, "equal in doubles"),
    ],
)
def test_bad_input_is_explained(nodes, values, options, message):
    with pytest.raises(InputError, match=message):
        reconstruct(nodes, values, **options)


def test_a_repeated_sample_counts_once_with_a_warning():
    with pytest.warns(ExactPadeWarning, match="same value"):
        assert len(reconstruct([0, 1, "1.0"], [1, 2, 2]).samples) == 2


def test_limits_refuse_and_can_be_raised():
    with pytest.raises(LimitError, match=r"max_points.*exactpade\.fit"):
        reconstruct(range(251), [1] * 251, arithmetic="exact")
    assert reconstruct(range(251), [1] * 251, arithmetic="exact", max_points=251).degrees == (0, 0)
    with pytest.raises(LimitError, match="max_digits"):
        reconstruct([0, 1], [1, -2], digits=1001)
    zero = reconstruct([0, 1], [1, -2], digits=5000, max_digits=5000).zeros[0].position
    assert zero.contains("1/3")
    assert zero.rad < Fraction(1, 10**5000)
