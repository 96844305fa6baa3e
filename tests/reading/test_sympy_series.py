"""SymPy's series is the last resort: checked, noted, and stopped if it takes too long."""

import json
import sys

import pytest
import sympy
from faults import seed
from sympy import Rational

import exactpade
from exactpade import InputError, pade
from exactpade.reading import sympy_series

x = sympy.Symbol("x")
# Formulas have no step function. Near 0 this is exp(x).
STEPPED = sympy.exp(x) * sympy.Heaviside(1 + x)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (STEPPED, "1 1 1/2 1/6 1/24"),
        (sympy.Abs(x - 2) / (1 - x), "2 1 1 1 1"),
        (sympy.exp(-1 / x**2) + x, "0 1 0 0 0"),
        (x**20000 + 1, "1 0 0 0 0"),
    ],
)
def test_what_only_sympy_can_expand_is_taken_with_a_note(expression, expected):
    result = pade(expression, (2, 2))
    assert [c.to_sympy() for c in result.coefficients] == list(map(Rational, expected.split()))
    assert sympy_series.RESTS_ON_SYMPY in json.loads(result.to_json())["notes"]
    assert exactpade.verify(result)


def is_refused_with_an_error(monkeypatch, error, scale):
    true = sum(x**k / sympy.factorial(k) for k in range(5))
    monkeypatch.setattr(sympy, "series", lambda _, h, *__: (scale * (true + error)).subs(x, h))
    try:
        pade(scale * STEPPED, (2, 2))
    except InputError:
        return True
    return False


@pytest.mark.parametrize("scale", [1, Rational(1, 10**60)])
@pytest.mark.parametrize("power", [0, 2, 4])
def test_a_small_error_in_a_coefficient_is_refused(monkeypatch, power, scale):
    assert not is_refused_with_an_error(monkeypatch, 0, scale)
    assert is_refused_with_an_error(monkeypatch, sympy.I**power * x**power / 10**25, scale)


@pytest.mark.parametrize("fault", [{"len(terms) - 1) +": "len(terms) - 2) +"}, {"+ smallest": ""}])
def test_a_weaker_check_would_miss_it(monkeypatch, fault):
    seed(monkeypatch, sympy_series._check_against_values, fault)
    assert not is_refused_with_an_error(monkeypatch, x**4 / 10**25, Rational(1, 10**60))


def test_a_series_that_never_ends_is_stopped(monkeypatch):
    def endless(*_):
        while True:
            sympy.expand(x + 1)

    monkeypatch.setattr(sympy, "series", endless)
    monkeypatch.setattr(sympy_series, "_MOST_SECONDS", 0.05)
    before = sys.gettrace()
    with pytest.raises(InputError, match="Heaviside"):
        pade(STEPPED, (2, 2))
    assert sys.gettrace() is before
