"""Discs that hold for every series within the errors, and the uncertainty of rounded series."""

import cmath
import json
import random

import mpmath
import pytest
from faults import seed
from flint import fmpq
from helpers import run
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

from exactpade import InputError, load, pade, verify
from exactpade.core.definitions import Series
from exactpade.core.gaussian import ONE, ZERO
from exactpade.trusted.series import data_error

# A simple pole at 2, in front of a branch point at 5.
TERMS = [float(c) for c in pade("exp(x)/(1 - x/2) + log(5 - x)", (10, 10)).coefficients]


def poles_and_residues(terms, degrees):
    top, bottom = (part[::-1] for part in mpmath.pade(terms, *degrees))
    roots = mpmath.polyroots(bottom, maxsteps=300, extraprec=200)
    return [(z, mpmath.polyval(top, z) / mpmath.polyval(bottom, z, True)[1]) for z in roots]


def worst_changes(terms, degrees, errors, pole):
    """Yield the changes that move the pole, and then its residue, furthest to first order."""

    def nearest(series):
        found = poles_and_residues(series, degrees)
        return min(found, key=lambda pair: abs(pair[0] - complex(pole.position)))

    start, step = nearest(terms), mp.mpf(10) ** -25
    moved = [nearest([c + step * (j == k) for j, c in enumerate(terms)]) for k in range(len(terms))]
    for part in (0, 1):
        slopes = [pair[part] - start[part] for pair in moved]
        for turn in (1, -1, 1j, -1j):
            yield [turn * e * mp.expj(-mp.arg(s)) for e, s in zip(errors, slopes, strict=True)]


def use_of_the_discs(terms, degrees, errors, chance):
    """Return the largest shares of the radii that perturbed series reach; infinity for a miss."""
    result, shares = pade(terms, degrees, data_error=errors), [0, 0]
    with mp.workdps(50):
        exact = [mp.mpc(c) for c in terms]
        for pole in (p for p in result.poles if p.under_data_error):
            discs = pole.under_data_error.position, pole.under_data_error.residue
            changes = [[e * mp.expjpi(2 * chance.random()) for e in errors] for _ in range(3)]
            for change in (*changes, *worst_changes(exact, degrees, errors, pole)):
                found = poles_and_residues(list(map(mp.fadd, exact, change)), degrees)
                inside = [
                    x for x in found if abs(x[0] - discs[0].to_mpmath()) <= float(discs[0].rad)
                ]
                if len(inside) != 1:
                    return [mp.inf, mp.inf]
                for k, disc in enumerate(discs):
                    shares[k] = max(
                        shares[k], abs(inside[0][k] - disc.to_mpmath()) / float(disc.rad)
                    )
    return shares


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(0, 3), st.integers(1, 3), st.sampled_from([2, 3, 5, 10]))
def test_the_discs_hold_for_perturbed_series(number, m, n, digits):
    chance = random.Random(number)
    terms = [cmath.rect(chance.uniform(0.3, 2), chance.uniform(0, 7)) for _ in range(m + n + 1)]
    errors = [chance.choice([0, 0.3, 1]) * 10.0**-digits for _ in terms]
    assert max(use_of_the_discs(terms, (m, n), errors, chance)) <= 1


def test_small_errors_give_nearly_the_least_discs():
    position, residue = use_of_the_discs(TERMS[:7], (3, 3), [1e-10] * 7, random.Random(0))
    assert 0.9 < position <= 1
    assert 0.5 < residue <= 1


# Errors at which the terms of second order matter.
LARGE = [([1, 1], (0, 1), [0.1, 0]), ([1, 1, 1], (1, 1), [0, 0.15, 0.02])]
LARGE += [([1, 0.3, 1], (0, 2), [0, 0.01, 0.1]), (TERMS[:5], (2, 2), [1e-8] * 5)]
SEEDED = data_error.SeriesPerturbation
FAULTS = [
    (SEEDED.__init__, {"defect + function * change": "defect"}),
    (SEEDED.__init__, {"defect[m + 1 + i]": "defect[m + i]"}),
    (
        SEEDED.near,
        {"rest += _moduli(change) * mode.size": "rest += _moduli(change) * (mode.size / 2)"},
    ),
    (SEEDED.near, {"misfit += _moduli(mismatch) * mode.size": "pass"}),
    (SEEDED.near, {"top(shift) - moved": "top(shift) * 0 + moved.derivative() * residue - moved"}),
]


def largest_use():
    return max(max(use_of_the_discs(*case, random.Random(0))) for case in LARGE)


def test_large_errors_are_held_too():
    assert all(0.3 < max(use_of_the_discs(*case, random.Random(0))) <= 1 for case in LARGE)


@pytest.mark.parametrize(("function", "fault"), FAULTS)
def test_a_seeded_fault_is_caught(monkeypatch, function, fault):
    seed(monkeypatch, function, fault)
    assert largest_use() > 1


def modes_hold_the_change():
    """The modes must reach each coefficient's change, of which the first order falls short."""
    terms, errors = [ONE] * 3, [fmpq(1, 10), fmpq(1, 10), fmpq(0)]
    modes = SEEDED(Series(tuple(terms), ZERO, (1, 1)), errors)._modes
    reach = [sum(float(mode.size * abs(mode[side][1])) for mode in modes) for side in (1, 2)]
    # For c = (1.1, 0.9, 1), q_1 = −1/0.9 and p_1 = 0.9 − 1.1/0.9, where they were −1 and 0.
    return reach[0] >= 1.1 / 0.9 - 0.9 and reach[1] >= 1 / 0.9 - 1


@pytest.mark.parametrize(
    "fault",
    [
        {"arb_poly(sizes) * self": "arb_poly([0]) * self"},
        {"range(1, m + 1)": "range(1, m)"},
        {"second[m + 1 + i]": "second[m + 2 + i]"},
    ],
)
def test_a_fault_in_the_second_order_is_caught(monkeypatch, fault):
    assert modes_hold_the_change()
    seed(monkeypatch, SEEDED.__init__, fault)
    assert not modes_hold_the_change()


def test_a_series_within_the_errors_that_is_degenerate_stops_the_proof(monkeypatch):
    def reason():
        return pade([1, 1, 1], (1, 1), data_error=[0, 1.5, 0]).poles[0].data_error_advice.reason

    assert reason() == data_error.DOUBLET
    seed(monkeypatch, SEEDED._bound_on_change, {"bound > 0 and ": ""})
    with pytest.raises((AssertionError, AttributeError)):
        assert reason() == data_error.DOUBLET


def test_a_doublet_leads_to_the_highest_degrees_that_can_be_proved():
    result = pade(TERMS[:17], data_error="1e-10")
    assert not any(pole.under_data_error for pole in result.poles)
    (pole,) = result.poles_in(disc=(2, 0.01))
    advice = pole.data_error_advice
    assert "[{}/{}]".format(*advice.lower_degrees) in result.notes[-1]
    m, n = advice.lower_degrees

    def has_discs(degrees, error="1e-10"):
        return pade(TERMS, degrees, data_error=error).poles_in(disc=(2, 0.01))[0].under_data_error

    assert has_discs((m, n))
    assert not has_discs((m + 1, n))
    assert not has_discs((m + 1, n + 1))
    assert has_discs((8, 8), advice.largest_error)
    assert load(result.to_json()).poles == result.poles


def test_a_degenerate_table_has_no_discs():
    result = pade(["1", "1/2", "1/4", "1/8", "1/16"], data_error="1e-9")
    assert "degenerate" in result.poles[0].data_error_advice.reason
    assert result.poles[0].data_error_advice.lower_degrees == (2, 1)


def test_a_formula_may_have_errors_too():
    result = pade("sqrt(2 - x)", (1, 1), data_error="1e-8")
    assert 1e-8 < result.poles[0].under_data_error.position.rad < 1e-5
    assert verify(result)


@pytest.mark.parametrize("member", ["position", "residue"])
def test_verify_refuses_narrower_discs_and_larger_errors(member):
    document = json.loads(pade(TERMS, (3, 3), data_error="1e-9").to_json())
    assert document["format"] == "exactpade/4"
    assert verify(document, independent=True)
    assert not verify(document | {"data_error": "2e-9"})
    assert not verify(document | {"data_error": None})
    disc = document["poles"][0]["under_data_error"][member]
    disc["rad"] = f"{float(disc['rad']) / 2:.3g}"
    assert [x.claim for x in verify(document).failures] == ["poles[0].under_data_error"]


@pytest.mark.parametrize("error", [-1, [1e-9] * 4, "many"])
def test_bad_errors_are_explained(error):
    with pytest.raises(InputError, match="data error"):
        pade(TERMS, (3, 3), data_error=error)


def test_the_command_takes_errors(tmp_path):
    path = tmp_path / "series.txt"
    path.write_text("\n".join(f"{c:.12f}" for c in TERMS[:17]))
    assert "provable with --degrees" in " ".join(
        run("pade", path, "--data-error", "1e-10").stdout.split()
    )
    shown = run("pade", path, "--degrees", "1,1", "--data-error", "0,1e-9,1e-8").stdout
    assert "proved for every series within it" in shown


@pytest.mark.parametrize("form", [".9e", ".10f"])
@pytest.mark.parametrize("as_given", [str, float])
def test_the_uncertainty_allows_for_the_printed_digits(form, as_given):
    for pole_at in (0.7, 1.1, 1.3, 1.7, 1.9):
        terms = [pole_at**-k + 0.3 * (-4.1) ** -k + 7.3**-k for k in range(14)]
        for degree in (4, 5, 6):
            result = pade([as_given(format(c, form)) for c in terms], (degree, degree))
            pole = min(result.poles, key=lambda p: abs(complex(p.position) - pole_at))
            assert abs(complex(pole.position) - pole_at) < pole.uncertainty < 1e-5
