"""`pade` uses an expression's true coefficients, and says when it rests on SymPy's."""

import json

import pytest
import sympy
from faults import seed
from sympy import Rational, besselj, elliptic_k, hyper, log, pi

import exactpade
from exactpade import InputError, pade
from exactpade.reading import taylor

x = sympy.Symbol("x")
ELLIPTIC = 2 * elliptic_k(x) / pi


def coefficients(result):
    return [c.to_sympy() for c in result.coefficients]


def rests_on_sympy(result):
    return any("rest on SymPy" in note for note in result.notes)


def test_a_series_that_sympy_gets_wrong():
    result = pade(besselj(2, x + x**2) / x, (2, 2))
    assert coefficients(result) == list(map(Rational, ["0", "1/8", "1/4", "11/96", "-1/24"]))
    poles = sorted((complex(pole.position) for pole in result.poles), key=lambda z: z.imag)
    assert poles == pytest.approx([0.7189 - 1.2366j, 0.7189 + 1.2366j], abs=1e-4)
    assert result.notes == ()


@pytest.mark.parametrize(
    ("text", "expected", "is_sympy_s"),
    [
        ("besselj(-3, 2*x)", "0 0 0 -1/6 0", False),
        ("besseli(1, x)/besseli(0, x)", "0 1/2 0 -1/16 0", False),
        ("cos(sqrt(x))", "1 -1/2 1/24 -1/720 1/40320", False),
        ("(hyper([1, 1], [2], x) - 1)/x", "1/2 1/3 1/4 1/5 1/6", False),
        ("1/hyper([1], [], x + x**2)", "1 -1 -1 0 0", False),
        ("hyper([1, 1], [], -x)", "1 -1 2 -6 24", False),
        ("hyper([-2, 3], [1], (1 - x)/2)", "-1/2 0 3/2 0 0", True),
        ("cos(sqrt(-x))", "1 1/2 1/24 1/720 1/40320", True),
        ("log(2 + x) - log(2)", "0 1/2 -1/8 1/24 -1/64", True),
        ("polylog(2, 10**100*x)", "0 1e100 1e200/4 1e300/9 1e400/16", True),
        ("(2*elliptic_k(x)/pi - 1 - x/4)/x", "0 9/64 25/256 1225/16384 3969/65536", True),
        ("sqrt(x - 1)", "I -I/2 -I/8 -I/16 -5*I/128", True),
        ("exp(-1/x**2) + x", "0 1 0 0 0", True),
        ("x**20000 + 1", "1 0 0 0 0", True),
    ],
)
def test_an_expression_is_expanded_by_one_route_or_the_other(text, expected, is_sympy_s):
    result = pade(sympy.sympify(text), (2, 2))
    assert coefficients(result) == [sympy.sympify(c, rational=True) for c in expected.split()]
    assert rests_on_sympy(result) == is_sympy_s


def test_a_long_series_of_sympy_s_is_checked_too():
    result = pade(log(2 + x) - log(2), (0, 205))
    assert coefficients(result)[1:] == [-(Rational(-1, 2) ** k) / k for k in range(1, 206)]


def test_the_file_says_what_rests_on_sympy():
    text = pade(ELLIPTIC.subs(x, x - 3), (3, 3), centre=3).to_json()
    assert json.loads(text)["notes"] == [taylor.RESTS_ON_SYMPY]
    assert rests_on_sympy(exactpade.load(text))


def is_refused_with_an_error(monkeypatch, error, scale=1):
    true = sum(sympy.binomial(2 * k, k) ** 2 * (x / 16) ** k for k in range(5))
    monkeypatch.setattr(sympy, "series", lambda _, h, *__: (scale * (true + error)).subs(x, h))
    try:
        pade(scale * ELLIPTIC, (2, 2))
    except InputError as refusal:
        return "does not agree with the expression's values" in str(refusal)
    return False


@pytest.mark.parametrize("scale", [1, Rational(1, 10**60)])
@pytest.mark.parametrize("power", range(5))
def test_a_small_error_in_any_of_sympy_s_coefficients_is_refused(monkeypatch, power, scale):
    assert not is_refused_with_an_error(monkeypatch, 0, scale)
    assert is_refused_with_an_error(monkeypatch, sympy.I**power * x**power / 10**25, scale)


@pytest.mark.parametrize("fault", [{"len(terms) - 1) +": "len(terms) - 2) +"}, {"+ smallest": ""}])
def test_a_weaker_check_would_miss_it(monkeypatch, fault):
    seed(monkeypatch, taylor._check_against_values, fault)
    assert not is_refused_with_an_error(monkeypatch, x**4 / 10**25, Rational(1, 10**60))


def test_sympy_s_wrong_series_is_never_used():
    try:
        result = pade(besselj(2, x + x**2) / x + log(2 + x) - log(2), (1, 1))
    except InputError as refusal:
        assert "does not agree" in str(refusal)  # noqa: PT017
    else:
        assert coefficients(result) == [0, Rational(5, 8), Rational(1, 8)]


@pytest.mark.parametrize(
    "expression",
    [hyper([1], [-2], x), hyper([1, 2], [3], 1 / x), hyper([1], [2], x) / x, sympy.floor(x)],
)
def test_what_has_no_series_is_an_input_error(expression):
    with pytest.raises(InputError):
        pade(expression, (2, 2))


@pytest.mark.parametrize("expression", [x * hyper([1], [2], 1), hyper([x], [2], Rational(1, 2))])
def test_hyper_of_a_constant_argument_is_explained(expression):
    with pytest.raises(InputError, match=r"coefficient\[1\].* is not a finite rational"):
        pade(expression, (1, 1))


def test_a_series_that_cannot_be_checked_is_refused():
    class Opaque(sympy.Function):
        def _eval_nseries(self, x, n, logx, cdir=0):
            return 1 + x + sympy.O(x**n)

    with pytest.raises(InputError, match="cannot be checked"):
        pade(Opaque(x), (1, 1))
