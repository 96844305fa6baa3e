"""Choices that could follow the noise without being paid for, and what a file must keep."""

import json

import numpy as np
import pytest

from exactpade import ExactPadeWarning, NotProvedError, enclose, verify
from exactpade.reading.measurements import make_measurements
from exactpade.reading.samples import make_samples

POLE, DISC = 0.1j, {"centre": 0, "radius": 1, "bound": "0.125"}


def measured(x, sigma):
    return 0.1 / (x - POLE) + sigma * (np.random.default_rng(0).normal(size=(len(x), 2)) @ [1, 1j])


def test_the_order_of_the_samples_at_a_node_changes_nothing(monkeypatch):
    monkeypatch.setattr("exactpade.enclosing.search.sketch.MAX_PIVOTS", 12)
    x = np.repeat(np.linspace(-0.9, 0.9, 21), 4)
    y = measured(x, 1e-3)
    found, other = (
        enclose(x, y[np.lexsort((key, x))], **DISC, sigma="1e-3") for key in (y.real, -y.real)
    )
    assert [complex(node) for node in found.nodes_used] == list(np.repeat(x[::8], 4))
    assert found.poles == other.poles
    assert found.position.contains(POLE)
    assert verify(found)
    document = json.loads(found.to_json())
    document["samples_used"] = list(range(0, len(x), 2))
    assert "every 2^k-th node" in verify(document).failures[0].detail


def test_measurements_that_are_rounded_alike_are_not_dropped():
    x = np.repeat([-0.75, -0.25, 0.25, 0.75], 200)
    y, bars = np.round(measured(x, 1e-3) * 4000) / 4000, {"sigma": "1e-3", "data_error": "1.8e-4"}
    with pytest.warns(ExactPadeWarning), pytest.raises(NotProvedError, match="rounded alike"):
        enclose(x, y, **DISC, **bars)
    with pytest.warns(ExactPadeWarning):
        window = make_samples(x, y, repeats=True).between(-0.5, 1)
    with pytest.raises(NotProvedError, match="rounded alike"):
        enclose(window, **DISC, **bars)


def test_a_copy_outside_the_disc_does_no_harm():
    x = np.linspace(-1.2, 1.2, 25)
    rows = np.r_[0, 0:25]
    with pytest.warns(ExactPadeWarning, match="counts once"):
        found = enclose(x[rows], measured(x, 1e-3)[rows], **DISC, sigma="1e-3", data_error="1e-4")
    assert found.position.contains(POLE)


def test_each_sigma_stays_with_its_sample_when_a_copy_is_merged():
    x, sigma = np.linspace(-0.9, 0.9, 21), np.where(np.arange(21) % 2, 1e-5, 1e-2)
    y, rows = measured(x, sigma), np.r_[0, 0:21]
    with pytest.warns(ExactPadeWarning, match="counts once"):
        found = enclose(make_measurements(x[rows], y[rows], sigma[rows]), **DISC)
    assert found == enclose(x, y, **DISC, sigma=sigma)


def test_a_file_keeps_its_phase_and_its_parity_change():
    x = np.linspace(-0.9, 0.9, 15)
    y = measured(x, 1e-4) * np.exp(1j * (2 - np.pi) * x)
    found = enclose(x, y, **DISC, sigma="1e-4", phase=(0, 2, 0), parity=True)
    document = json.loads(found.to_json())
    assert verify(document)
    assert not verify(document | {"parity": False})
    assert not verify(document | {"phase": ["0", "0", "0"]})
