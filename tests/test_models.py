import mpmath
import numpy as np
import pytest
from helpers import ENERGY_POLE, REGGE_POLES, TEST2, paper_samples

from exactpade import InputError, NotProvedError, read_table
from exactpade.models import BreitWigner, Coulomb, HardSphereE, HardSphereJ


def sphere_fraction(momentum, k):
    order, a, b = momentum + 0.5, k * 16.5, k * 20
    j, y = mpmath.besselj, mpmath.bessely
    w = mpmath.pi * 50 * (j(order, b) * y(order, a) - y(order, b) * j(order, a))
    return tuple(h(order, a) - w * h(order, b) for h in (mpmath.hankel2, mpmath.hankel1))


@pytest.mark.parametrize(
    ("model", "arguments", "guess"),
    [
        (HardSphereJ(), lambda x: (x, 1), REGGE_POLES[0]),
        (HardSphereJ(), lambda x: (x, 1), REGGE_POLES[3]),
        (HardSphereE(), lambda x: (10, mpmath.sqrt(2 * x) / 20), ENERGY_POLE),
    ],
)
def test_hard_sphere_poles_agree_with_mpmath(model, arguments, guess):
    found = model.pole_near(guess + 0.05, digits=30)
    with mpmath.workdps(50):

        def denominator(x):
            return sphere_fraction(*arguments(x))[1]

        pole = mpmath.findroot(denominator, mpmath.mpc(guess))
        residue = -sphere_fraction(*arguments(pole))[0] / mpmath.diff(denominator, pole)
    assert abs(complex(pole) - guess) < 1e-13
    assert found.position.contains(pole)
    assert found.residue.contains(residue)
    assert max(found.position.rad, found.residue.rad) < 1e-28


def test_the_model_is_the_one_in_the_papers_tables():
    for model, table, error in (
        (HardSphereJ(), paper_samples(), 3e-10),
        (HardSphereE(), read_table(TEST2), 2e-9),
    ):
        values = np.array(model.samples(table.nodes).values, complex)
        assert np.abs(values - np.array(table.values, complex)).max() < error


def test_coulomb_agrees_with_mpmath():
    model = Coulomb(eta="1.5")
    found = model.pole_near(-4 - 1j, digits=40)
    with mpmath.workdps(120):

        def function(j):
            return mpmath.gamma(j + 1 + 1.5j) / mpmath.gamma(j + 1 - 1.5j)

        step = mpmath.mpf(10) ** -55
        residue, value = step * function(mpmath.mpc(-4, -1.5) + step), function(7)
    assert found.position.contains("-4-1.5i")
    assert found.residue.contains(residue)
    assert model(7, digits=100).contains(value)
    assert found.residue.rad < 1e-39
    assert model(7, digits=100).rad < 1e-99


def test_breit_wigner_is_exact():
    model = BreitWigner(["1-i", "5-0.1i"], [2, "0.3i"], background=1)
    assert complex(model.exact_samples([0]).values[0]) == pytest.approx(
        1 - 2 / (1 - 1j) - 0.3j / (5 - 0.1j)
    )
    found = model.pole_near(4)
    assert found.position.contains("5-0.1i")
    assert found.residue.contains("0.3i")
    assert found.residue.rad < 1e-15


@pytest.mark.parametrize(
    "make",
    [
        lambda: HardSphereJ(k=0),
        lambda: HardSphereJ(d=20),
        lambda: Coulomb(eta=0),
        lambda: BreitWigner([1j, 1j], [1, 2]),
        lambda: BreitWigner([1j], [1, 2]),
        lambda: BreitWigner([1], [1]).samples([0, 1]),
    ],
)
def test_bad_parameters_are_refused(make):
    with pytest.raises(InputError):
        make()


def test_the_energy_model_refuses_its_branch_cut():
    with pytest.raises(NotProvedError, match="not positive"):
        HardSphereE()(-1)
