import json

import numpy as np
import pytest
from helpers import PRINTED_PHASE, paper_samples
from hypothesis import given
from hypothesis import strategies as st

from exactpade import HypothesisError, InputError, NotProvedError, enclose, load, verify
from exactpade.models import HardSphereJ

PAPER = {"centre": 9, "radius": 12, "bound": 100, "data_error": "2e-10", "phase": PRINTED_PHASE}


def test_the_true_resonance_of_test_1():
    found, true = enclose(paper_samples(), **PAPER), HardSphereJ().pole_near(9 + 0.2j)
    assert found.position.contains(true.position)
    assert found.residue.contains(true.residue)
    assert max(found.position.rad, found.residue.rad) < 1e-4
    assert "<= 100" in found.hypothesis
    assert all(abs(complex(node) - 9) < 12 for node in found.nodes_used)
    assert verify(found)
    assert load(found.to_json()) == found


def test_the_stated_hypothesis_is_the_one_that_was_used():
    errors = ["1e-3"] + ["2e-10"] * 38
    found = enclose(paper_samples(), **PAPER | {"data_error": errors, "bound": f"100.{'0' * 40}1"})
    assert "within its own data error" in found.hypothesis
    assert f"100.{'0' * 40}1" in found.hypothesis
    verification = verify(json.loads(found.to_json()) | {"assumes": "nothing"})
    assert (verification.assumptions, verification.estimates) == ((found.hypothesis,), ("assumes",))


def blaschke(nodes, at):
    return np.prod(
        (np.asarray(at)[..., None] - nodes) / (1 - nodes.conj() * np.asarray(at)[..., None]),
        axis=-1,
    )


@given(
    st.builds(complex, st.floats(-0.5, 0.5), st.floats(0.08, 0.2) | st.floats(-0.2, -0.08)),
    st.floats(0, 2 * np.pi),
    st.integers(12, 16),
    st.sampled_from([1e-12, 1e-7]),
    st.integers(0, 1),
)
def test_a_function_that_hides_behind_the_samples_is_still_enclosed(
    pole, angle, count, error, bent
):
    """Add the largest term that vanishes at every node, and the worst sign of data error."""
    nodes = 0.9 * np.cos(np.pi * (np.arange(count) + 0.5) / count) + 0.02j
    hidden = 3 * np.exp(1j * angle)
    rim = np.exp(2j * np.pi * np.arange(4000) / 4000)

    def function(t):
        # The hidden term moves the pole that the samples suggest away from the true one.
        return (1 + t + hidden * blaschke(nodes, t)) / (t - pole)

    centre, radius, phase = 2 - 1j, 3, (0.5 * bent, 0.25 * bent, 0.125 * bent)

    def factor(t):
        return np.exp(1j * np.polyval(phase[::-1], centre + radius * t))

    bound = 1.001 * np.abs(function(rim)).max()
    values = function(nodes) * factor(nodes) + 0.9 * error * (-1) ** np.arange(count) * hidden / 3
    found = enclose(
        centre + radius * nodes,
        values,
        centre=centre,
        radius=radius,
        bound=bound,
        data_error=error,
        phase=phase,
    )
    assert found.position.contains(centre + radius * pole)
    assert found.residue.contains(
        radius * factor(pole) * (1 + pole + hidden * blaschke(nodes, pole))
    )
    assert found.position.rad < 1


@pytest.mark.parametrize(
    "changes", [{"bound": "0.01"}, {"radius": 22}, {"data_error": 0, "bound": "1e-6"}]
)
def test_a_false_hypothesis_is_contradicted(changes):
    with pytest.raises(HypothesisError, match="contradict"):
        enclose(paper_samples(), **PAPER | changes)


def test_two_poles_in_the_disc_are_noticed():
    nodes = np.arange(21.0)
    values = 1 / (nodes - 7 - 0.5j) + 1 / (nodes - 13 + 0.5j)
    with pytest.raises(HypothesisError):
        enclose(nodes, values, centre=10, radius=12, bound=1, data_error=1e-14, phase=None)


def test_no_pole_is_claimed_where_there_is_none():
    with pytest.raises(NotProvedError, match="no pole at all"):
        enclose(
            range(9),
            np.cos(np.arange(9) / 5),
            centre=4,
            radius=6,
            bound=3,
            data_error=1e-15,
            phase=None,
        )


@pytest.mark.parametrize("changes", [{"radius": 0}, {"bound": -1}, {"centre": 100}])
def test_a_senseless_hypothesis_is_bad_input(changes):
    with pytest.raises(InputError):
        enclose(paper_samples(), **PAPER | changes)


@pytest.mark.parametrize(
    ("path", "value", "verdict"),
    [
        (("position", "re"), "9.2", "refuted"),
        (("position", "rad"), "1e-6", "unproved"),
        (("residue", "rad"), "1e-6", "unproved"),
        (("hypothesis", "bound"), "200", "unproved"),
        (("hypothesis", "bound"), "0.001", "refuted"),
        (("hypothesis", "radius"), "10", "unproved"),
        (("samples_used", 0), 1, "unproved"),
    ],
)
def test_verify_refuses_a_tampered_enclosure(path, value, verdict):
    document = json.loads(enclose(paper_samples(), **PAPER).to_json())
    document[path[0]][path[1]] = value
    assert verify(document).verdict == verdict


def test_the_hypothesis_states_the_phase_that_the_bound_is_about():
    nodes = np.linspace(-0.5, 0.5, 21)
    for phase, text in ((None, "0"), ((0, "0.5", 0), "(0) + (0.5)*z + (0)*z^2")):
        found = enclose(
            nodes, 0.1 / (nodes - 0.2j), disc=(0, 1), bound=1, phase=phase, data_error="1e-14"
        )
        assert verify(found).assumptions[0].endswith(f"phi = {text}")
