import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb, arb, fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

from exactpade import InputError, LimitError, NotProvedError, reconstruct
from exactpade.core import disc as discs
from exactpade.core.balls import working_precision
from exactpade.core.coercion import exact_complex
from exactpade.core.gaussian import Gaussian
from exactpade.core.numerals import format_complex, format_real, parse_complex, parse_real


def gaussian(re, im=0):
    return Gaussian(*(fmpq(*Fraction(part).as_integer_ratio()) for part in (re, im)))


@pytest.mark.parametrize(
    ("given_number", "re", "im"),
    [
        (3, 3, 0),
        (0.1, Fraction(0.1), 0),
        (0.5 - 2j, "1/2", -2),
        ("0.1", "1/10", 0),
        ("4/9", "4/9", 0),
        ("1.0D-03", "1/1000", 0),
        ("1.5-100", Fraction(15, 10**101), 0),
        ("1.5-100i", "3/2", -100),
        ("(1.5, -2e1)", "3/2", -20),
        ("(1+2j)", 1, 2),
        ("1e-3 − 2.5e+1i", "1/1000", -25),
        ("-i", 0, -1),
        ("1/3+1/7i", "1/3", "1/7"),
        ("0e999999999", 0, 0),
        (Fraction(1, 3), "1/3", 0),
        (Decimal("0.10"), "1/10", 0),
        (np.float32(0.1), Fraction(float(np.float32(0.1))), 0),
        (np.complex64(1 + 2j), 1, 2),
        (np.longdouble(0.25), "1/4", 0),
        (np.int8(-7), -7, 0),
        (np.array(2.5), "5/2", 0),
        (mpmath.mpf(3) / 4, "3/4", 0),
        (mpmath.mpc(1, -0.5), 1, "-1/2"),
        (sympy.Rational(1, 3) + 2 * sympy.I, "1/3", 2),
        (sympy.Float(0.5), "1/2", 0),
        (fmpq(2, 3), "2/3", 0),
        (fmpz(5), 5, 0),
        (arb(2**200 + 1), 2**200 + 1, 0),
        (acb(0.5, -0.25), "1/2", "-1/4"),
    ],
)
def test_every_number_type_is_read_exactly(given_number, re, im):
    assert exact_complex(given_number, "x") == gaussian(re, im)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (float("nan"), "not finite"),
        (complex(0, float("inf")), "not finite"),
        (np.float32("inf"), "not finite"),
        (Decimal("NaN"), "not finite"),
        (mpmath.inf, "not finite"),
        (arb("nan"), "not finite"),
        (sympy.sqrt(2), "evalf"),
        ("1/0", "divides by zero"),
        ("1.2.3", "not a number"),
        ("", "not a number"),
        (None, "not a number"),
        ([1, 2], "not a number"),
    ],
)
def test_a_bad_value_is_named_by_its_place(bad, cause):
    with pytest.raises(InputError, match=rf"values\[1\].*{cause}"):
        reconstruct([0, 1, 2], [1, bad, 2])


@pytest.mark.parametrize(
    "huge",
    ["1e999999999", "1e-5001", "1" * 9000, Decimal("1e999999999"), mpmath.mpf("1e999999999")],
)
def test_a_huge_number_is_refused(huge):
    with pytest.raises(LimitError):
        exact_complex(huge, "x")


@given(st.fractions(), st.fractions(), st.integers(-400, 400))
def test_numerals_round_trip(re, im, exponent):
    number = gaussian(re * Fraction(10) ** exponent, im)
    assert parse_complex(format_complex(number)) == number
    assert Fraction(format_real(number.re)) == re * Fraction(10) ** exponent


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_double_is_written_as_an_exact_decimal(value):
    text = format_real(gaussian(value).re)
    assert "/" not in text
    assert parse_real(text) == gaussian(value).re


@given(st.fractions(-100, 100), st.fractions(-100, 100), st.integers(-30, 3), st.integers(0, 140))
def test_a_rounded_disc_holds_every_corner_of_its_ball(re, im, exponent, thousandths):
    half_width = Fraction(thousandths, 1000) * Fraction(10) ** exponent
    with working_precision(200):
        error = arb(0, gaussian(half_width).re)
        disc = discs.enclosing_tightly(gaussian(re, im).ball() + acb(error, error), exponent)
    assert disc.rad <= Fraction(10) ** exponent
    for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        corner = (re + a * half_width - disc.re) ** 2 + (im + b * half_width - disc.im) ** 2
        assert corner < disc.rad**2


@pytest.mark.parametrize("ball", [acb("nan"), acb(arb(1, "inf")), acb(arb(1, 1e-3))])
def test_a_wide_or_undefined_ball_gives_no_disc(ball):
    with pytest.raises(NotProvedError):
        discs.enclosing_tightly(ball, -10)


def test_containment_is_exact_at_the_rim():
    disc = discs.scaled(gaussian(1, 1), fmpq(5), -1)
    assert disc.contains("0.4+0.5i")
    assert not disc.contains(f"0.4+0.5{'0' * 80}1i")
    assert disc.contains(acb(0.125, arb(0, 0.25)))
    assert not disc.contains(acb("nan"))
    assert disc.overlaps(discs.scaled(gaussian(7, 9), fmpq(5), -1))
    assert not disc.overlaps(discs.scaled(gaussian(7, 9), fmpq(499, 100), -1))
    assert not disc.contains(discs.scaled(gaussian(1, 1), fmpq(6), -1))


def test_a_disc_converts_without_losing_digits():
    disc = reconstruct([0, 1, 2], ["3", "-3/2", "-3/5"], digits=60).poles[0].position
    with working_precision(400):
        assert disc.to_acb().contains(acb(fmpq(1, 3)))
        assert disc.to_acb().rad() < 1e-60
    with mpmath.workdps(80):
        assert abs(disc.to_mpmath() - mpmath.mpf(1) / 3) < 1e-60
    assert abs(disc.to_sympy() - sympy.Rational(1, 3)) < sympy.Rational(1, 10**60)
    assert pickle.loads(pickle.dumps(disc)) == copy.deepcopy(disc) == disc


def test_an_estimate_contains_nothing_for_certain():
    estimate = reconstruct([0, 1, 2], [3, -1.5, -0.6], arithmetic="float").poles[0].position
    assert estimate.rad is None
    assert "±" not in repr(estimate)
    with pytest.raises(NotProvedError):
        estimate.contains("1/3")
