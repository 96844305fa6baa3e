"""The function that is certified is the one that another library's object computes."""

from fractions import Fraction

import baryrat
import flint
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import interpolate, signal

from exactpade import ExactPadeWarning, InputError, certify, pade

x, y = sympy.symbols("x y")
TERMS = st.lists(st.integers(-9, 9), min_size=1, max_size=6)
SEEDS = st.integers(0, 2**32)
BASES = ["Polynomial", "Chebyshev", "Legendre", "Laguerre", "Hermite", "HermiteE"]
OBJECTS = {
    "AAA": lambda z, f: interpolate.AAA(z, f, rtol=1e-9),
    "single AAA": lambda z, f: interpolate.AAA(z.astype("f"), f.astype("F"), rtol=1e-3),
    "Floater-Hormann": lambda z, f: interpolate.FloaterHormannInterpolator(z, f, d=2),
    "one column": lambda z, f: interpolate.FloaterHormannInterpolator(z, f[:, None]),
    "polynomial": lambda z, f: interpolate.BarycentricInterpolator(z, f, wi=None),
    "baryrat": baryrat.aaa,
    "zero weights": lambda z, f: baryrat.BarycentricRational(z, f, np.arange(len(z)) % 3 - 1.0),
}


def exactly(numerator, point):
    value = certify(numerator=numerator, denominator=[1], arithmetic="exact")(point)
    return value.to_sympy()


@pytest.mark.parametrize("name", OBJECTS)
@settings(max_examples=4)
@given(SEEDS)
def test_an_object_is_certified_as_it_computes(name, seed):
    random = np.random.default_rng(seed)
    nodes = random.permutation(np.linspace(-1, 1, 9) + random.uniform(-0.05, 0.05, 9))
    function = OBJECTS[name](nodes, np.exp(nodes) / (nodes - random.normal() - 0.5j))
    points, result = random.uniform(-1, 1, 5), certify(function)
    assert result(points) == pytest.approx(
        function(points).ravel(), 1e-4 if "single" in name else 1e-9
    )
    assert (result.audit is None) == (name in ("polynomial", "one column"))


def test_baryrat_in_high_precision_keeps_its_digits():
    gmpy2 = pytest.importorskip("gmpy2")
    with gmpy2.context(precision=200):
        third = gmpy2.mpfr(1) / 3
        parts = [[0 * third, third], [gmpy2.mpc(0, 1), third], [third, third]]
        (pole,) = certify(baryrat.BarycentricRational(*parts), poles=[], digits=70).poles
    assert pole.position.contains(Fraction(*map(int, third.as_integer_ratio())) / 2)
    assert pole.position.rad < 1e-69


def test_an_object_that_is_not_its_arrays_is_refused():
    class Periodic(baryrat.BarycentricRational):
        def __call__(self, z):
            terms = self.weights / np.sin((z[:, None] - self.nodes) / 2)
            return terms @ self.values / terms.sum(axis=1)

    with pytest.raises(InputError, match="some other function"):
        certify(Periodic([0.0, 1.0, 2.5], [1.0, 3.0, 2.0], [1.0, -1.0, 1.0]))


@pytest.mark.parametrize("basis", BASES)
@settings(max_examples=6)
@given(TERMS, st.floats(0.1, 3), st.sampled_from([1, 0.7, 2j]))
def test_numpy_s_classes_are_converted_exactly(basis, terms, end, top):
    kind = getattr(np.polynomial, basis)
    polynomial = kind(terms, domain=[-0.3, end], window=[0.1, top])
    top = sympy.Rational(top.real) + sympy.I * sympy.Rational(top.imag)
    a, b, c = map(sympy.Rational, (-0.3, end, 0.1))
    mapped = c + (top - c) * (sympy.Rational(2, 7) - a) / (b - a)
    names = ["chebyshevt", "legendre", "laguerre", "hermite", "hermite_prob"]
    member = getattr(sympy, dict(zip(BASES, ["Pow", *names], strict=True))[basis])
    members = (y**k if member is sympy.Pow else member(k, y) for k in range(len(terms)))
    true = sympy.expand(sum(t * p.subs(y, mapped) for t, p in zip(terms, members, strict=True)))
    assert exactly(polynomial, "2/7") == true
    assert complex(true) == pytest.approx(polynomial(2 / 7), abs=1e-6)


@pytest.mark.parametrize(
    "make",
    [
        lambda terms: np.poly1d(terms[::-1]),
        lambda terms: sympy.Poly(terms[::-1], x),
        lambda terms: sympy.Poly(terms[::-1], x, domain="RR"),
        lambda terms: sympy.Poly(sympy.Poly(terms[::-1], x).as_expr(), y, x),
        flint.fmpz_poly,
        flint.fmpq_poly,
        flint.arb_poly,
        flint.acb_poly,
    ],
)
@settings(max_examples=8)
@given(TERMS)
def test_a_polynomial_keeps_its_order(make, terms):
    true = sum(term * sympy.Rational(2, 7) ** k for k, term in enumerate(terms))
    assert exactly(make(terms), "2/7") == true


@pytest.mark.parametrize("kind", ["fmpz", "fmpq", "arb", "acb"])
@settings(max_examples=8)
@given(TERMS, st.integers(0, 3))
def test_a_flint_series_has_as_many_coefficients_as_it_knows(kind, terms, zeros):
    series = getattr(flint, f"{kind}_series")(terms, prec=len(terms) + zeros)
    assert [complex(c) for c in pade(series).coefficients] == terms + [0] * zeros
    with pytest.raises(InputError, match="but there are only"):
        pade(series, (len(terms) + zeros, 0))


def test_what_had_to_be_assumed_is_said():
    cut = certify(numerator=flint.fmpq_series([1, 2], prec=4), denominator=[1, 3])
    assert cut.notes == ("the O(…) of the numerator is left out",)
    assert "z − (2)" in pade(np.poly1d([1, 2, 3]), centre=2).notes[0]
    assert "constant term first" in certify(([1], [1, 2])).notes[0]
    pair = signal.butter(1, 4, analog=True)
    with pytest.warns(ExactPadeWarning, match="scipy.signal and numpy.polyfit put it last"):
        certify(pair)
    assert certify(tuple(map(np.poly1d, pair))).poles[0].position.contains(-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"numerator": sympy.Poly(x + 4, modulus=5)}, "has a modulus"),
        ({"numerator": sympy.Poly(y + 2, x)}, "none in coefficients"),
        ({"numerator": sympy.Poly(sympy.exp(x) + 2)}, "not a polynomial"),
        ({"numerator": y + 2}, "one symbol, not x and y"),
        ({"numerator": 1 + x + sympy.O(x**2)}, "not a polynomial"),
        ({"numerator": flint.nmod_poly([1, 2], 5)}, "not known"),
        ({"numerator": np.polynomial.Polynomial([1, 2], domain=[1, 1])}, "a single point"),
        ({"function": signal.TransferFunction([1], [1, 2])}, "by keyword"),
        ({"function": interpolate.BarycentricInterpolator([0, 1], np.eye(2))}, "several functions"),
    ],
)
def test_what_is_not_one_rational_function_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        certify(**arguments, **({"denominator": x + 1} if "numerator" in arguments else {}))
