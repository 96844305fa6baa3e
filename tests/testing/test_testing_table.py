"""The strategies for any degrees, series and given functions, and exactpade's answers to them."""

from dataclasses import replace

import baryrat
import numpy as np
import pytest
import sympy
from helpers import quietly
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

from exactpade import InputError, certify, load, pade, reconstruct, verify
from exactpade.testing import (
    assert_encloses,
    assert_interpolates,
    assert_poles,
    barycentric_problems,
    degree_problems,
    planted,
    quotient_problems,
    series_problems,
)

FAMILIES = {
    "degrees": (
        degree_problems,
        lambda p, **more: reconstruct(p.samples, degrees=p.degrees_requested, phase=None, **more),
    ),
    "series": (
        series_problems,
        lambda p, **more: pade(p.coefficients, p.degrees_requested, centre=p.centre, **more),
    ),
    "barycentric": (
        barycentric_problems,
        lambda p, **more: certify(nodes=p.nodes, values=p.values, weights=p.weights, **more),
    ),
    "quotient": (
        quotient_problems,
        lambda p, **more: certify(numerator=p.numerator, denominator=p.denominator, **more),
    ),
}
unshrunk = settings(phases=[Phase.generate], report_multiple_bugs=False)


def doubles(numbers):
    return np.array(numbers, complex)


def poles_of(top, bottom, centre=0):
    top, bottom = Polynomial(top), Polynomial(bottom)
    roots = bottom.roots()
    return roots + centre, top(roots) / bottom.deriv()(roots)


def solve_samples(problem):
    m, n = problem.degrees_requested
    powers = np.vander(problem.x, m + n + 1, increasing=True)
    system = np.hstack([powers[:, : m + 1], -problem.y[:, None] * powers[:, :n]])
    solved = np.linalg.solve(system, problem.y * powers[:, n])
    return poles_of(solved[: m + 1], [*solved[m + 1 :], 1])


def solve_series(problem):
    (m, n), terms = problem.degrees_requested, doubles(problem.coefficients)
    rows = [[terms[k - j] if k >= j else 0 for j in range(n + 1)] for k in range(m + 1, m + n + 1)]
    bottom = np.r_[1, np.linalg.solve(doubles(rows)[:, 1:], -doubles(rows)[:, 0])]
    return poles_of(np.convolve(terms, bottom)[: m + 1], bottom, complex(problem.centre))


SOLVERS_IN_DOUBLES = {
    "degrees": solve_samples,
    "series": solve_series,
    "barycentric": lambda p: baryrat.BarycentricRational(
        *doubles([p.nodes, p.values, p.weights])
    ).polres(),
    "quotient": lambda p: poles_of(doubles(p.numerator), doubles(p.denominator)),
}


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=60)
@given(data=st.data(), arithmetic=st.sampled_from(["ball", "exact"]), digits=st.integers(5, 40))
def test_exactpade_encloses_the_known_answer(family, data, arithmetic, digits, tmp_path):
    strategy, solve = FAMILIES[family]
    problem = data.draw(strategy("all"))
    with quietly():
        result = solve(problem, arithmetic=arithmetic, digits=digits)
    assert_encloses(problem, result)
    assert_interpolates(problem, result, tolerance=10.0 ** -min(digits - 1, 12))
    (path := tmp_path / "result.json").write_text(result.to_json(), "utf-8")
    assert verify(path)
    assert_encloses(problem, load(path))


# Float arithmetic does not reduce the zero function when some of its samples are unattainable.
@given(degree_problems("all"))
def test_float_arithmetic_finds_the_poles_at_any_degrees(problem):
    with quietly():
        result = FAMILIES["degrees"][1](problem, arithmetic="float")
    positions, residues = [p.position for p in result.poles], [p.residue for p in result.poles]
    assert_poles(problem, positions, residues, lowest_terms=True)
    assert_interpolates(problem, result)


@pytest.mark.parametrize("family", FAMILIES)
@given(data=st.data())
def test_a_sound_solver_in_doubles_passes(family, data):
    problem = data.draw(FAMILIES[family][0](["generic", "multiple_pole"]))
    with np.errstate(all="ignore"):
        found = SOLVERS_IN_DOUBLES[family](problem)
    # A barycentric form with fewer poles than zeros has some at infinity, which rounding brings in.
    assert_poles(problem, *found, allow_extra=family == "barycentric")


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=10)
@given(data=st.data())
def test_small_errors_in_small_problems_are_caught(family, data):
    problem = data.draw(FAMILIES[family][0](max_poles=1))
    (pole,) = problem.poles
    position, residue = complex(pole.position), complex(pole.residue)
    with pytest.raises(AssertionError, match="worst pole"):
        assert_poles(problem, [position + 1e-6])
    with pytest.raises(AssertionError, match="worst residue"):
        assert_poles(problem, [position], [residue * (1 + 1e-5)])
    with pytest.raises(AssertionError, match="is missed by"):
        assert_interpolates(problem, lambda x: problem.y * (1 + 1e-6))


@settings(max_examples=15)
@given(series_problems("all", max_poles=2))
def test_a_series_meets_the_definition(problem):
    """With SymPy alone: f·Q − P starts at `contact`, and z^k·P, z^k·Q fit the degrees asked for."""
    z, centre = sympy.Symbol("z"), problem.centre.to_sympy()

    def product(roots, factor=1):
        return sympy.Poly(factor * sympy.prod(z + centre - r.to_sympy() for r in roots), z)

    top = product(problem.zeros, problem.constant.to_sympy())
    bottom = product(p.position for p in problem.poles for _ in p.laurent)
    series = sympy.Poly([c.to_sympy() for c in problem.coefficients[::-1]], z)
    (m, n), count = problem.degrees_requested, len(problem.coefficients)
    powers = [power for (power,), term in (series * bottom - top).terms() if term]
    assert min([*powers, count]) == problem.contact
    assert count == m + n + 1
    assert top.degree() + count - problem.contact <= m
    assert bottom.degree() + count - problem.contact <= n


def test_the_degenerate_kinds_are_degenerate():
    def example(strategy):
        return find(strategy, lambda _: True, settings=unshrunk)

    even = example(series_problems("even"))
    assert even.degrees_requested == (even.degrees[0] + 1, even.degrees[1] + 1)
    assert not doubles(even.coefficients)[1::2].any()
    assert example(degree_problems("unattainable")).unattainable
    assert not doubles(example(barycentric_problems("zero_weights")).weights).all()
    assert not complex(example(quotient_problems("lower_degree")).denominator[-1])
    common = example(quotient_problems("common_factor"))
    assert np.trim_zeros(doubles(common.denominator), "b").size > common.degrees[1] + 1
    assert "common_factor, numerator=[" in repr(common)


def test_a_wrong_order_of_contact_is_caught():
    problem = find(series_problems("unattainable"), lambda _: True, settings=unshrunk)
    with quietly():
        result = FAMILIES["series"][1](problem)
    with pytest.raises(AssertionError, match="order of contact"):
        assert_encloses(replace(problem, contact=problem.contact + 1), result)


def test_planted_takes_degrees():
    problem = planted(range(4), poles=["i", "2i", "1+i"], degrees=(0, 3))
    assert_encloses(problem, FAMILIES["degrees"][1](problem))
    with pytest.raises(InputError, match="cannot hold 0 zeros and 3 poles"):
        planted(range(4), poles=["i", "2i", "1+i"], degrees=(1, 2))
    with pytest.raises(InputError, match="need 1 \\+ 1 \\+ 1"):
        planted(range(4), degrees=(1, 1))
    with pytest.raises(InputError, match="zero_at_centre"):
        series_problems("zero_weights")


def test_a_weak_multiple_pole_may_split_further_than_a_strong_one():
    poles, zeros = ["-3.75-0.25i"] * 2 + ["-3.5-0.25i", "-1.5-1.75i"], ["-3.75-0.5i", "-3.5-0.5i"]
    weak = planted(range(-4, 4), poles=poles, zeros=[*zeros, "-1.5-2i"], degrees=(3, 4))
    double = -3.75 - 0.25j
    assert_poles(weak, [double + 1e-4, double - 1e-4, -3.5 - 0.25j, -1.5 - 1.75j])
    with pytest.raises(AssertionError, match="worst pole"):
        assert_poles(
            planted(range(-4, -1), poles=poles[:2], degrees=(0, 2)), [double + 1e-4, double]
        )
