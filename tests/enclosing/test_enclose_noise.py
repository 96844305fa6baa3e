"""`enclose` under Gaussian noise and for several poles, as a user meets it."""

import functools
import json
import pickle
import runpy
from fractions import Fraction

import numpy as np
import pytest
from helpers import ROOT, run

import exactpade
from exactpade import (
    ExactPadeWarning,
    HypothesisError,
    InputError,
    NotProvedError,
    enclose,
    load,
    propose_hypotheses,
    verify,
)

BENCHMARK = runpy.run_path(str(ROOT / "benchmarks" / "enclose.py"))
POLES, three_resonances = BENCHMARK["POLES"], BENCHMARK["three_resonances"]
BROAD = {"centre": 2, "radius": "0.9", "bound": 2}
BOTH = {"centre": "2.5", "radius": "1.2", "bound": 3}


def measured(sigma, count=61, function=three_resonances, repeats=1):
    x = np.repeat(np.linspace(1, 5, count), repeats)
    return x, function(x) + BENCHMARK["noise"](np.random.default_rng(0), sigma, len(x))


def assert_encloses(found, poles, radii):
    turns = 1e-3 * np.exp(2j * np.pi * np.arange(16) / 16)
    for bounds, pole, radius in zip(found.poles, poles, radii, strict=True):
        assert bounds.position.contains(pole)
        assert bounds.residue.contains(np.mean(three_resonances(pole + turns) * turns))
        assert bounds.position.rad <= radius
        assert bounds.residue.rad <= 8 * radius


@functools.cache
def saved(poles):
    disc = BROAD if poles == 1 else BOTH
    return enclose(*measured(1e-3), **disc, poles=poles, sigma="1e-3").to_json()


def table(x, y, *columns):
    rows = zip(x, y.real, y.imag, *columns, strict=True)
    return "".join(",".join(f"{cell:.9g}" for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("hypothesis", "sigma", "poles", "radii"),
    [
        (BROAD, 1e-2, POLES[:1], [1e-2]),
        ({"centre": 3.1, "radius": 0.7, "bound": 3}, 1e-2, POLES[1:2], [1e-3]),
        (BOTH, 1e-4, POLES[:2], [3e-4, 2e-5]),
    ],
)
def test_the_radii_on_three_resonances(hypothesis, sigma, poles, radii):
    found = enclose(*measured(sigma, 201), **hypothesis, poles=len(poles), sigma=sigma)
    assert_encloses(found, poles, radii)
    assert (found.confidence, found.phase) == (0.999, (0, 0, 0))
    assert verify(found)


@pytest.mark.parametrize("poles", [1, 2])
def test_functions_at_the_bound_are_missed_no_more_often_than_stated(poles):
    missed, alarms, refusals, worst = BENCHMARK["misses"](30, poles)
    assert missed + alarms <= 0.2 * 30
    assert refusals == 0
    assert worst > 0.3


def test_more_samples_and_repeated_nodes_give_smaller_discs():
    once = enclose(*measured(1e-2, 41), **BROAD, sigma=1e-2)
    often = enclose(*measured(1e-2, 41, repeats=16), **BROAD, sigma=1e-2)
    assert len(often.nodes_used) == 16 * len(once.nodes_used)
    assert_encloses(often, POLES[:1], [once.position.rad / 2.5])
    assert verify(often.to_json())


def test_a_row_that_is_given_twice_counts_once():
    x, y = measured(1e-3)
    with pytest.warns(ExactPadeWarning, match="counts once"):
        found = enclose(np.tile(x, 2), np.tile(y, 2), **BROAD, sigma="1e-3")
    assert found.poles == load(saved(1)).poles


def test_exact_samples_cannot_have_two_values_at_a_node():
    with pytest.raises(InputError, match="different values"):
        enclose(*measured(1e-3, repeats=2), **BROAD, data_error=0)


def test_each_sample_may_have_its_own_sigma_and_a_bounded_error_too():
    sigma = np.where(np.arange(61) % 3, 1e-4, 0.3)
    x, y = measured(sigma)
    found = enclose(x, y + 1e-4, **BROAD, sigma=sigma, data_error=1e-4)
    assert_encloses(found, POLES[:1], [1e-3])
    assert "its own sigma" in found.hypothesis
    assert load(found.to_json()) == found == pickle.loads(pickle.dumps(found))


@pytest.mark.parametrize("repeats", [1, 2])
def test_several_poles_under_bounded_errors(repeats):
    x, y = measured(0, repeats=repeats)
    y += 0.999e-5 * np.exp(1j * np.arange(len(x)) ** 2)
    found = enclose(x, y, **BOTH, poles=2, data_error=1e-5, phase=None)
    assert_encloses(found, POLES[:2], [1e-4, 3e-6])
    assert found.confidence is None
    assert verify(found)
    with pytest.raises(AttributeError, match=r"poles\[k\].position"):
        _ = found.position


def test_exact_samples_and_real_poles():
    x = [Fraction(k, 10) for k in range(-9, 10)]
    poles = Fraction(-1, 3), Fraction(1, 4)
    y = [1 / (t - poles[0]) + 2 / (t - poles[1]) for t in x]
    found = enclose(x, y, centre=0, radius=1, bound=5, poles=2, phase=None)
    for bounds, pole, residue in zip(found.poles, poles, (1, 2), strict=True):
        assert bounds.position.contains(pole)
        assert bounds.residue.contains(residue)
        assert bounds.residue.rad < 1e-4


def test_complex_nodes_under_a_phase_and_the_parity_change():
    z, pole = np.linspace(-0.9, 0.9, 31) + 0.2j * (-1) ** np.arange(31), 0.1 + 0.05j
    y = np.exp(1j * (2 * z + z * z - np.pi * z)) / (z - pole)
    y += BENCHMARK["noise"](np.random.default_rng(0), 1e-4, 31)
    found = enclose(z, y, centre=0, radius=1, bound=1.2, sigma=1e-4, phase=(0, 2, 1), parity=True)
    assert found.position.contains(pole)
    assert found.residue.contains(np.exp(1j * (2 * pole + pole * pole)))
    assert found.residue.rad < 2e-3


def test_samples_are_thinned_when_the_basis_would_be_too_large(monkeypatch):
    monkeypatch.setattr("exactpade.enclosing.search.sketch.MAX_PIVOTS", 20)
    found = enclose(*measured(1e-3), **BROAD, sigma=1e-3)
    assert len(found.nodes_used) == 14
    assert_encloses(found, POLES[:1], [5e-3])
    assert verify(found)


@pytest.mark.parametrize(
    ("function", "changes"),
    [
        (three_resonances, BOTH),
        (three_resonances, {"bound": 0.7}),
        (three_resonances, {"sigma": 3e-5}),
        (three_resonances, {"sigma": 1e-5, "poles": 2}),
        (np.cos, {"sigma": 1e-5}),
        (lambda x: three_resonances(x) + 0.3 * np.sqrt(x - 1.61 + 0j), {}),
        (lambda x: 0.02 / (x - POLES[0]) ** 2, {}),
    ],
)
def test_a_false_hypothesis_is_contradicted_with_the_chance_of_a_false_alarm(function, changes):
    with pytest.raises(HypothesisError, match=r"false alarm is at most 0\.01\b"):
        enclose(*measured(1e-4, 61, function), **BROAD | {"sigma": 1e-4} | changes, confidence=0.99)


def test_too_small_a_data_error_is_contradicted_for_certain():
    with pytest.raises(HypothesisError, match=r"close enough.*no chance of a false alarm"):
        enclose(*measured(1e-3, 121), **BROAD, data_error=1.1e-3, phase=None)


@pytest.mark.parametrize(
    ("function", "poles", "reason"),
    [
        (np.cos, 1, "no pole at all"),
        (np.zeros_like, 1, "no pole at all"),
        (three_resonances, 2, "fewer than 2 poles"),
        (lambda x: 0.02 / (x - POLES[0]) ** 2, 2, "do not separate"),
    ],
)
def test_poles_that_the_data_do_not_show_stay_unproved(function, poles, reason):
    with pytest.raises(NotProvedError, match=reason) as refusal:
        enclose(*measured(1e-4, 61, function), **BROAD, sigma=1e-4, poles=poles)
    assert not isinstance(refusal.value, HypothesisError)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sigma": 0}, "sigma must be positive"),
        ({"sigma": -1}, "negative"),
        ({"sigma": [1, 2]}, "2 bounds for 61"),
        ({"confidence": 1}, "between 0 and 1"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"confidence": float("nan")}, "confidence"),
        ({"poles": 0}, "at least 1"),
        ({"poles": 1.5}, "whole number"),
        ({"poles": 21}, "limit of 20"),
        ({"poles": 15}, "at least 30 are needed"),
        ({"max_points": 60}, "limit of 60"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        enclose(*measured(1e-3), **BROAD | {"sigma": 1e-3} | changes)


def edited(poles, path, value):
    document = place = json.loads(saved(poles))
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value(place[path[-1]]) if callable(value) else value
    return document


def times(factor):
    return lambda text: str(Fraction(text) * Fraction(factor))


@pytest.mark.parametrize(
    ("poles", "path", "value", "verdict", "detail"),
    [
        (1, ("position", "re"), "2.1", "refuted", "outside"),
        (1, ("poles", 0, "position", "rad"), times("0.98"), "unproved", "does not cover"),
        (2, ("poles", 1, "residue", "rad"), times("0.98"), "unproved", "does not cover"),
        (2, ("poles",), lambda poles: [poles[0]] * 2, "refuted", "outside"),
        (1, ("confidence",), "0.9999", "unproved", "does not cover"),
        (1, ("from_data",), True, "unproved", "does not cover"),
        (1, ("sigma",), "2e-3", "unproved", "scales must be"),
        (1, ("sigma",), None, "refuted", "no chance"),
        (1, ("hypothesis", "bound"), "4", "unproved", "does not cover"),
        (1, ("weights", "size"), times("1.001"), "unproved", "power of 2"),
        (1, ("weights", "scales"), times("1.001"), "unproved", "scales must be"),
        (1, ("weights", "guesses", 0, "im"), times("1.001"), "unproved", "binary grid"),
        (1, ("weights", "guesses", 0, "re"), f"1/{2**60}", "unproved", "does not cover"),
        (1, ("weights", "guesses", 0, "re"), "1", "unproved", "not inside"),
        (2, ("weights", "centres"), lambda centres: [centres[0]] * 2, "unproved", "of its own"),
        (1, ("weights", "pivots"), lambda pivots: pivots[:8], "unproved", ""),
        (1, ("weights", "pivots"), [], "unproved", "do not rule out"),
        (1, ("weights", "pivots", 0), 60, "unproved", "inside the disc"),
        (1, ("samples_used",), lambda used: used[1:], "unproved", "must be all"),
        (1, ("samples", "values", 20, "re"), "0.1", "refuted", "false alarm"),
    ],
)
def test_verify_refuses_a_tampered_file(poles, path, value, verdict, detail):
    verification = verify(edited(poles, path, value))
    assert verification.verdict == verdict
    assert detail in verification.failures[0].detail


def test_verify_refuses_a_sample_that_is_listed_twice():
    document = json.loads(saved(1))
    for column in ("nodes", "values"):
        document["samples"][column][11] = document["samples"][column][10]
    assert "listed twice" in verify(document).failures[0].detail


@pytest.mark.parametrize("name", ["v1-true-pole.json", "v2-true-pole-noise.json"])
def test_verify_lists_unknown_members_of_the_hypothesis(name):
    document = json.loads((ROOT / "tests" / "results" / name).read_text())
    document["hypothesis"]["branch_points"] = 1
    verification = verify(document)
    assert verification
    assert any(member.endswith("branch_points") for member in verification.estimates)


def test_verify_states_the_confidence_from_the_numbers_and_not_from_the_words():
    verification = verify(edited(1, ("concludes",), "certain"))
    assert verification.assumptions == (load(saved(1)).hypothesis, load(saved(1)).statement)
    assert "confidence 0.999" in verification.assumptions[1]
    assert set(verification.estimates) == {"assumes", "concludes"}


def largest_on_rim(function, proposal):
    rim = float(proposal.centre) + float(proposal.radius) * np.exp(1j * np.arange(999))
    slope = 0 if proposal.phase == "none" else float(proposal.phase.split(",")[1])
    return abs(function(rim) * np.exp(-1j * slope * rim)).max()


def test_a_proposal_takes_out_a_delay():
    def delayed(x):
        return np.exp(-5j * x) * (x - 3 - 0.1j) / (x - 3 + 0.1j)

    (proposal,) = propose_hypotheses(*measured(1e-3, 101, delayed), sigma=1e-3)
    assert largest_on_rim(delayed, proposal) < float(proposal.bound) < 3


def test_proposals_are_true_here_and_are_paid_for():
    x, y = measured(1e-3, 101)
    proposals = propose_hypotheses(x, y, sigma=1e-3)
    covered = set()
    for proposal in proposals:
        centre, radius = float(proposal.centre), float(proposal.radius)
        inside = POLES[abs(POLES - centre) < radius]
        largest = largest_on_rim(three_resonances, proposal)
        assert proposal.poles == len(inside)
        assert largest < float(proposal.bound) < 2 * largest
        assert "not proved" in str(proposal)
        covered |= set(inside)
    assert covered == set(POLES)
    paid = enclose(x, y, sigma=1e-3, **proposals[0].keywords)
    unpaid = enclose(x, y, sigma=1e-3, **proposals[0].keywords | {"from_data": False})
    assert 1.2 < paid.poles[0].position.rad / unpaid.poles[0].position.rad < 2
    assert verify(paid)


def test_a_bound_is_proposed_for_a_given_disc():
    (proposal,) = propose_hypotheses(*measured(1e-3), sigma=1e-3, centre="2.5", radius="1.2")
    assert (proposal.centre, proposal.radius, proposal.poles) == ("2.5", "1.2", 2)
    assert 1 < float(proposal.bound) / largest_on_rim(three_resonances, proposal) < 2
    with pytest.raises(NotProvedError, match="no pole in this disc"):
        propose_hypotheses(*measured(1e-3), sigma=1e-3, centre=1.2, radius=0.2)
    with pytest.raises(NotProvedError, match="no proposal"):
        propose_hypotheses(*measured(1e-3, 61, np.zeros_like), sigma=1e-3)


def test_the_command_reads_a_column_of_sigma_with_repeated_nodes(tmp_path):
    x, y = measured(1e-3, 41, repeats=2)
    path = tmp_path / "data.csv"
    path.write_text("x,re,im,err\n" + table(x, y, np.full(len(x), 1e-3)))
    options = ("--disc", "2.5,1.2", "--bound", 3, "--sigma", "err", "--confidence", "0.99")
    printed = " ".join(run("enclose", path, *options, "--poles", 2).stdout.split())
    assert "2 simple poles" in printed
    assert "with confidence 0.99:" in printed
    assert printed.count(" pole ") == printed.count(" residue ") == 2
    written = run("enclose", path, *options, "--poles", 2, "--json").stdout
    assert "VERIFIED" in run("verify", "-", stdin=written).stdout
    data = exactpade.read_measurements(path, sigma="err")
    assert enclose(data, **BOTH, poles=2, confidence=0.99).poles == load(written).poles
    refused = run("enclose", path, *options)
    assert (refused.exit_code, "false alarm is at most 0.01" in refused.stderr) == (1, True)


def test_the_command_proposes_options_that_it_accepts():
    text, sigma = table(*measured(1e-3)), ("--sigma", "1e-3")
    printed = run("enclose", "-", *sigma, "--propose", stdin=text).stdout
    assert "Nothing here is proved" in printed
    options = next(line for line in printed.splitlines() if "--region disc:" in line).split()
    assert "--from-data" in options
    assert run("enclose", "-", *sigma, *options, stdin=text).exit_code == 0
    listed = json.loads(run("enclose", "-", *sigma, "--propose", "--json", stdin=text).stdout)
    assert listed["proposals"][0]["bound"] == options[3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--disc", "2,1"), "--propose suggests"),
        (("--propose", "--bound", 1), "one or the other"),
        (("--disc", "2,1", "--bound", 1, "--confidence", "0.9"), "needs --sigma"),
    ],
)
def test_the_command_refuses_options_that_do_not_go_together(options, message):
    outcome = run("enclose", "-", *options, stdin="")
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)
