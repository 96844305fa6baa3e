"""Steps of proofs/08 whose faults a well-converged fit would hide."""

import functools
import json
from types import SimpleNamespace

import numpy as np
import pytest
from faults import seed
from flint import acb, arb, arb_mat, fmpq

import exactpade
from exactpade import NotProvedError, verify
from exactpade.core.balls import working_precision
from exactpade.core.disc import Disc
from exactpade.core.gaussian import ONE, ZERO
from exactpade.core.problem import NO_PHASE, Phase
from exactpade.reading.measurements import make_measurements
from exactpade.trusted.fit import products
from exactpade.trusted.fit.claims import FitClaims, FitProblem, FittedPole
from exactpade.trusted.fit.minimum import prove_minimum
from exactpade.trusted.fit.misfit import Expansion, Misfit
from exactpade.trusted.fit.values import FitValues

NODES = np.linspace(0, 3, 11) + 0.2j * np.cos(np.arange(11))
VALUES = np.stack([1 / (NODES - 1 - 1j) + NODES**2, np.sin(NODES)], axis=1)
DELAY = Phase(fmpq(0), fmpq(2), fmpq(0))


@pytest.fixture(autouse=True)
def fixed_precision():
    with working_precision(128):
        yield


def expanded(values, sigma, phases, pole=1 + 0.5j):
    problem = FitProblem(make_measurements(NODES, values, sigma), phases, 1, ZERO)
    found = Misfit(problem).expand([acb(pole)])
    return np.array([float(x) for x in found.pull.entries() + found.curvature.entries()])


@pytest.mark.parametrize(
    ("second", "phase"),
    [(np.full(11, 3.0), NO_PHASE), (np.full(11, 3.0), DELAY), (1.0 + np.arange(11), NO_PHASE)],
)
def test_the_misfit_is_the_sum_over_its_channels(second, phase):
    sigma, phases = np.stack([np.full(11, 2.0), second], axis=1), (NO_PHASE, phase)
    alone = sum(expanded(VALUES[:, c], sigma[:, c], phases[c : c + 1]) for c in (0, 1))
    assert expanded(VALUES, sigma, phases) == pytest.approx(alone, rel=1e-12)


def test_the_misfit_is_the_sum_over_its_blocks_of_nodes(monkeypatch):
    whole = expanded(VALUES, None, (NO_PHASE, DELAY))
    monkeypatch.setattr(products, "_BLOCK", 4)
    assert expanded(VALUES, None, (NO_PHASE, DELAY)) == pytest.approx(whole, rel=1e-12)


def by_partial_fractions_and_directly(monkeypatch, degree):
    """On real nodes; two of the poles are conjugates, for which there are no partial fractions."""
    sigma = np.stack([np.full(11, 2.0), 1.0 + np.arange(11)], axis=1)
    data = make_measurements(NODES.real, VALUES, sigma)
    poles = [acb(1, 0.5), acb(2.5, -0.25), acb(0.5, 0.125), acb(2, 1), acb(2, -1)]
    for near in (products._NEAR, fmpq(100)):
        monkeypatch.setattr(products, "_NEAR", near)
        found = Misfit(FitProblem(data, (NO_PHASE, DELAY), degree, ZERO)).expand(poles)
        yield np.array([float(x) for x in found.pull.entries() + found.curvature.entries()])


@pytest.mark.parametrize("degree", [-1, 0, 2])
def test_partial_fractions_give_the_sums_over_the_nodes(monkeypatch, degree):
    quick, direct = by_partial_fractions_and_directly(monkeypatch, degree)
    assert quick == pytest.approx(direct, rel=1e-12)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("m2[j].conjugate()", "m2[j]"), ("zip(i12, m3", "zip(i11, m3"), ("* h - b)", "* h + b)")],
)
def test_a_fault_in_the_partial_fractions_is_caught(monkeypatch, right, wrong):
    seed(monkeypatch, products._by_partial_fractions, {right: wrong})
    quick, direct = by_partial_fractions_and_directly(monkeypatch, 0)
    assert quick != pytest.approx(direct, rel=1e-3)


def test_a_pole_that_may_be_a_node_is_refused():
    for pole in (acb(NODES[3]), acb(NODES[3]) + arb(1e-3, 2e-3)):
        with pytest.raises(NotProvedError):
            expanded(VALUES, None, (NO_PHASE, DELAY), pole)


def test_the_box_holds_the_minimiser_of_a_narrow_valley_and_all_that_depends_on_it():
    """Φ is a quadratic with its minimum at `best`. The best r is 1, and the best b is the pole."""
    curvature, best = arb_mat([[1, 1], [1, 1 + 2**-16]]), acb(1 + 2**16, -(2**16)) / 2**30

    def expand(poles):
        offset = best - poles[0]
        pull = curvature * arb_mat([[offset.real], [offset.imag]])
        return Expansion(pull, curvature, [[acb(1), poles[0]]])

    problem = FitProblem(make_measurements(NODES, NODES), (DELAY,), 0, ZERO)
    found = prove_minimum(problem, SimpleNamespace(expand=expand), [acb(0)], expand([acb(0)]))
    balls = found.roots[0], found.residues[0][0], found.polynomials[0][0]
    for ball, value in zip(balls, (best, (2j * best).exp(), best), strict=True):
        assert ball.contains(value)
        assert ball.rad() < 1e-2


@pytest.mark.parametrize(("root", "residue"), [(fmpq(1, 8), fmpq(0)), (fmpq(0), fmpq(1, 8))])
def test_a_value_allows_for_the_whole_of_each_disc(root, residue):
    pole = FittedPole(Disc(ZERO, root), Disc(ZERO, root), (Disc(ONE, residue),))
    claims = FitClaims(
        FitProblem(make_measurements(NODES, NODES), (NO_PHASE,), -1, ZERO),
        "ball",
        1,
        (pole,),
        ((),),
    )
    value = FitValues(claims).at(acb(2), 0)
    assert value.contains(acb((1 + residue) / (2 - root)))
    assert value.rad() < 0.2


@functools.cache
def on_the_cut():
    """The pole is at u = −1 exactly, so no box about it lies on one sheet."""
    roots = range(1, 9)
    values = [f"1/{u + 1}" for u in roots]
    options = {"poles": 1, "background": None, "phase": None, "threshold": 0}
    return exactpade.fit([u * u for u in roots], values, **options).to_json()


@pytest.mark.parametrize("sheet", [1, 2])
def test_no_sheet_is_accepted_for_a_pole_on_the_cut(sheet):
    document = json.loads(on_the_cut())
    assert document["poles"][0]["sheet"] is None
    assert verify(document)
    document["poles"][0]["sheet"] = sheet
    assert [finding.claim for finding in verify(document).failures] == ["poles[0].sheet"]
    (finding,) = verify(document | {"threshold": None}).findings
    assert (finding.claim, finding.verdict) == ("poles[0].sheet", "refuted")


def test_the_disc_from_which_the_checker_starts_is_a_claim_too():
    document = json.loads(on_the_cut())
    document["poles"][0]["root"] |= {"im": "1e-60", "rad": "0"}
    assert [finding.claim for finding in verify(document).failures] == ["poles[0].root"]
