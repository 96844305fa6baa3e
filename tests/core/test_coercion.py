"""Each type of number reaches the certificate with the value that it had, or is refused."""

from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactpade import InputError, LimitError, certify, fit, pade, reconstruct
from exactpade.core.balls import working_precision

LONG_BITS = np.finfo(np.longdouble).nmant + 1


def long_double(m, e):
    return np.ldexp(np.longdouble(m >> 32) * 2**32 + np.longdouble(m % 2**32), e)


def mpf(m, e):
    with mpmath.workprec(400):
        return mpmath.mpf((m, e))


def mpc(a, b, e):
    with mpmath.workprec(400):
        return mpmath.mpc(mpf(a, e), mpf(b, e))


def gmpy(a, b, e):
    gmpy2 = pytest.importorskip("gmpy2")
    with gmpy2.context(precision=400):
        return gmpy2.mpc(a, b) * gmpy2.mpfr(2) ** e


def ball(a, b, e):
    with working_precision(400):
        return flint.acb(a, b) * flint.arb(2) ** e


def sympy_float(m, e):
    return sympy.Float(mpf(m, e), precision=400)


def interval(m, e):
    return mpmath.iv.make_mpf((mpf(m, e)._mpf_,) * 2)


# The bits that a type holds, and how to make m·2^e, or (a + b·i)·2^e, in it.
REAL = {
    "float16": (5, lambda m, e: np.float16(m * 2.0**e)),
    "float32": (24, lambda m, e: np.float32(m * 2.0**e)),
    "float64": (53, lambda m, e: np.float64(m * 2.0**e)),
    "long double": (min(LONG_BITS, 64), long_double),
    "mpf": (300, mpf),
    "point interval": (300, interval),
    "mpfr": (300, lambda m, e: gmpy(m, 0, e).real),
    "arb": (300, lambda m, e: ball(m, 0, e).real),
    "Float": (300, sympy_float),
    "Rational": (300, lambda m, e: m * sympy.Integer(2) ** e),
    "Decimal": (300, lambda m, e: Decimal(f"{m * 5**-e}e{e}")),
}
COMPLEX = {
    "complex64": (24, lambda a, b, e: np.complex64(complex(a, b) * 2.0**e)),
    "complex long": (
        min(LONG_BITS, 64),
        lambda a, b, e: long_double(a, e) + 1j * long_double(b, e),
    ),
    "mpc": (300, mpc),
    "gmpy2": (300, gmpy),
    "acb": (300, ball),
    "Floats": (300, lambda a, b, e: sympy_float(a, e) + sympy.I * sympy_float(b, e)),
}


def packed(numbers):
    is_numpy = isinstance(numbers[0], np.generic)
    array = np.array(numbers, None if is_numpy else object)
    series = [] if array.dtype == np.float16 else [pd.Series(array)]
    return [numbers, array, np.ma.array(array), *series]


def parts(numbers):
    exact = (z.exact_value() if hasattr(z, "exact_value") else z for z in numbers)
    return [tuple(Fraction(int(x.p), int(x.q)) for x in (z.re, z.im)) for z in exact]


def assert_arrives(numbers, expected):
    for container in packed(numbers):
        assert parts(pade(container, (1, 0)).coefficients) == expected
        assert parts(reconstruct([0, 1], container, phase=None).samples.values) == expected
    line = certify(numerator=numbers, denominator=[1], arithmetic="exact")
    assert parts([line(0)]) == expected[:1]
    assert parts([pade([1], centre=numbers[1]).centre]) == expected[1:]


@pytest.mark.parametrize("name", [*REAL, *COMPLEX])
@settings(max_examples=6)
@given(st.randoms(use_true_random=False), st.integers(-8, -1))
def test_every_bit_of_a_number_arrives(name, random, e):
    bits, make = (REAL | COMPLEX)[name]
    # All the bits are in use, so that any rounding shows.
    a, b = (sign * (random.getrandbits(bits) | 1 | 1 << bits - 1) for sign in (1, -1))
    pairs = [(a,), (b,)] if name in REAL else [(a, b), (b, 0)]
    expected = [tuple(m * Fraction(2) ** e for m in (*pair, 0)[:2]) for pair in pairs]
    assert_arrives([make(*pair, e) for pair in pairs], expected)


@pytest.mark.parametrize("kind", [np.int64, np.uint64, int, flint.fmpz])
@settings(max_examples=5)
@given(st.integers(2**53, 2**62))
def test_large_whole_numbers_are_not_rounded_to_doubles(kind, n):
    assert_arrives([kind(n | 1), kind(3)], [(n | 1, 0), (3, 0)])


def test_a_frame_of_mixed_columns_is_not_rounded_to_their_common_type():
    frame = pd.DataFrame({"a": 2**60 + 1 + np.arange(9) ** 2 * 2**50, "b": np.arange(9) + 0.5})
    found = fit(np.arange(9), frame, poles=1, phase=None, arithmetic="float")
    assert parts(found.samples.channels[0])[0] == (2**60 + 1, 0)


@given(st.floats(0.01, 100), st.fractions(max_denominator=50), st.integers(1, 4))
def test_sympy_does_not_round_a_number_that_it_has_left_unexpanded(a, b, n):
    z = sympy.Float(a) + sympy.I * sympy.Rational(b)
    re, im = Fraction(1), Fraction(0)
    for _ in range(n):
        re, im = re * Fraction(a) - im * b, re * b + im * Fraction(a)
    norm = re * re + im * im
    numbers = [sympy.Pow(z, k, evaluate=False) for k in (n, -n)]
    assert parts(pade(numbers).coefficients) == [(re, im), (re / norm, -im / norm)]


def test_sympy_s_algebra_is_checked(monkeypatch):
    three = (sympy.sqrt(2) + sympy.I) * (sympy.sqrt(2) - sympy.I)
    assert parts(pade([three]).coefficients) == [(3, 0)]
    monkeypatch.setattr(sympy.Mul, "as_real_imag", lambda *_, **__: (sympy.S.One, sympy.S.Zero))
    with pytest.raises(InputError, match="do not agree with its value"):
        pade([three])


@pytest.mark.parametrize(
    ("coefficients", "message"),
    [
        (np.ma.array([1.0, 2.0], mask=[0, 1]), r"\[1\]: a missing or masked value"),
        ([1, np.ma.masked], r"\[1\]: a missing or masked value"),
        ([mpmath.iv.mpf([1, 2])], "an interval is not an exact number"),
        ([mpmath.iv.mpc(1, [1, 2])], "an interval is not an exact number"),
        ([sympy.sqrt(2)], "not a finite rational"),
        ([sympy.sqrt(0.5 + sympy.I)], "not a finite rational"),
        ([sympy.oo], "not a finite rational"),
        ([mpmath.inf], "not finite"),
        ([mpmath.nan], "not finite"),
        ([Decimal("sNaN")], "not finite"),
        (np.array([np.inf], np.longdouble), "not finite"),
        ([np.timedelta64(3, "s")], "not a number"),
        ([flint.nmod(3, 5)], "not a number"),
        (pd.DataFrame({0: [5.0], 1: [6.0]}), "sequence of numbers, not DataFrame"),
        (bytearray(b"12"), "sequence of numbers"),
    ],
)
def test_what_has_no_exact_value_is_refused(coefficients, message):
    with pytest.raises(InputError, match=message):
        pade(coefficients)


def test_a_ball_is_refused_where_no_error_can_be_allowed_for():
    with pytest.raises(InputError, match="a ball with a radius"):
        pade([1], centre=flint.arb(1, 1e-30))


def test_a_float_with_a_vast_exponent_is_refused_before_it_is_expanded():
    with pytest.raises(LimitError):
        pade([sympy.Float(mpf(1, 10**15))])


def test_samples_convert_to_mpmath():
    samples = reconstruct(["1/3", 2], ["1/7+0.1i", "0." + "1" * 60], phase=None).samples
    (node, _), (value, long_value) = samples.nodes, samples.values
    with mpmath.workdps(50):
        expected = mpmath.mpc(mpmath.mpf(1) / 7, "0.1")
        assert value.to_mpmath() == mpmath.mpmathify(value) == mpmath.mpc(value) == expected
        assert mpmath.mpf(node) == mpmath.mpc(node) == mpmath.mpf(1) / 3
        assert mpmath.exp(value) == mpmath.exp(expected)
        assert mpmath.matrix(samples.values)[0] == expected
    kept = long_value.to_mpmath()
    with mpmath.workdps(80):
        assert abs(kept - mpmath.mpf("0." + "1" * 60)) < 1e-70
    position = certify(numerator=[1], denominator=["-2i", 1]).poles[0].position
    assert mpmath.mpc(position) == 2j
