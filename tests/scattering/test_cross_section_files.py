import functools
import json
from fractions import Fraction

import numpy as np
import pytest
from helpers import TEST1, TEST2, quietly, run

from exactpade import InputError, cross_section, lifetimes, load, reconstruct, verify
from exactpade.models import BreitWigner
from exactpade.testing import planted

J = np.arange(13.0)
VALUES = np.exp(0.7j * J - (J / 5) ** 2) * (J - 4 + 0.7j) / (J - 4.3 - 0.4j)


@functools.cache
def small(**options):
    with quietly():
        result = reconstruct(J, VALUES, noise_level=1e-14, **options)
        found = cross_section(result, k="3/2", elastic=False)
    assert found.resonances
    return found.with_angles([0, 60, 180], degrees=True)


@functools.cache
def levels():
    return lifetimes(
        reconstruct(BreitWigner(["2-0.25i", "7.5"], [1, 1]).exact_samples(range(9))), hbar=3
    )


def discs_in(value, place=""):
    """Yield every disc outside the approximant, with its place."""
    if isinstance(value, dict) and "rad" in value:
        yield place, value
    elif isinstance(value, dict):
        for key in value.keys() - {"approximant"}:
            yield from discs_in(value[key], f"{place}.{key}".lstrip("."))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from discs_in(item, f"{place}[{index}]")


@pytest.mark.parametrize(
    "options", [{}, {"parity": True}, {"digits": 3}, {"digits": 40}, {"degrees": (5, 7)}]
)
def test_a_file_verifies_and_loads(options):
    c = small(**options)
    assert verify(c)
    copy = load(c.to_json())
    assert (copy, copy.to_json()) == (c, c.to_json())
    assert copy.resonances[0].amplitude(1) == c.resonances[0].amplitude(1)
    assert copy.nearside(1) == c.nearside(1)
    assert copy.poles[0] in c.approximant.true_poles


def test_lifetimes_verify_and_load():
    assert verify(levels())
    assert load(levels().to_json()) == levels()


def test_a_float_result_loads_and_is_not_verified():
    c = small(arithmetic="float")
    assert load(c.to_json()).to_json() == c.to_json()
    assert "is an estimate" in verify(c).failures[0].detail


@pytest.mark.parametrize("result", [small, functools.partial(small, parity=True), levels])
def test_every_disc_is_checked(result):
    document = json.loads(result().to_json())
    moved = {place: disc for place, disc in discs_in(document) if "position" not in place}
    for disc in moved.values():
        disc["re"] = str(Fraction(disc["re"]) + 4 * Fraction(disc["rad"]))
    found = verify(document)
    assert len(moved) >= 5
    assert {f.claim for f in found.failures if f.verdict == "refuted"} == set(moved)
    assert "contribution" not in found.estimates


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        (lambda d: d.update(k="1.500000001"), "total"),
        (lambda d: d.update(elastic=True), "total"),
        (lambda d: d.update(half_turns=-d["half_turns"]), "resonances[0].residue"),
        (lambda d: d.update(half_turns=0), "half_turns"),
        (lambda d: d["angles"][1].update(theta="61"), "angles[1].amplitude"),
        (lambda d: d["angles"][0].update(nearside=d["total"]), "angles[0].nearside"),
        (lambda d: d["angles"][1].update(theta="0"), "angles[1].terms[0].amplitude"),
        (lambda d: d["resonances"][0]["position"].update(rad="0"), "resonances[0].position"),
        (lambda d: d["resonances"].insert(0, d["resonances"][0]), "resonances[1].position"),
        (lambda d: d.update(resonances=[], angles=[]), "remainder"),
        (lambda d: d["total"].update(rad=None), "total"),
        (lambda d: d["approximant"]["constant"].update(re="1"), "approximant.constant"),
    ],
)
def test_a_changed_claim_is_refused(change, claim):
    document = json.loads(small(parity=True).to_json())
    change(document)
    assert claim in [finding.claim for finding in verify(document).failures]


@pytest.mark.parametrize("poles", [["3.5-0.5i"], ["3.5+0.5i"] * 2])
def test_only_a_simple_pole_above_the_axis_has_certified_terms(poles):
    with quietly():
        result = reconstruct(planted(range(8), poles=poles, zeros=[]).samples, arithmetic="exact")
        document = json.loads(cross_section(result, k=1).to_json())
    (pole,), total = document["approximant"]["poles"], document["total"]
    document["resonances"] = [pole | {"contribution": total, "angular_life": total}]
    assert "simple poles above the real axis" in verify(document).failures[0].detail


def test_a_derived_disc_must_hold_all_that_the_approximants_discs_allow():
    document = json.loads(small().to_json())
    resonance = document["resonances"][0]
    pole = next(
        p for p in document["approximant"]["poles"] if p["position"] == resonance["position"]
    )
    pole["position"]["rad"] = resonance["position"]["rad"] = "1e-6"
    assert "resonances[0].angular_life" in [finding.claim for finding in verify(document).failures]


def test_nothing_is_proved_from_an_approximant_that_is_refused():
    document = json.loads(small().to_json())
    document["approximant"]["degrees"][0] += 1
    proved = [finding.claim for finding in verify(document).findings if finding.verdict == "proved"]
    assert all(claim.startswith("approximant.") for claim in proved)


def test_the_residue_under_the_parity_change_is_not_the_approximants():
    document = json.loads(small(parity=True).to_json())
    index = small(parity=True).approximant.poles.index(small(parity=True).poles[0])
    document["resonances"][0]["residue"] = document["approximant"]["poles"][index]["residue"]
    assert verify(document).failures[0].claim == "resonances[0].residue"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(k="0"), "k: expected a positive"),
        (lambda d: d["angles"][1].update(unit="rad"), r"angles\[1\].theta"),
        (lambda d: d["partial"].pop(), "partial: expected 13"),
        (lambda d: d["approximant"].update(statement="cross-section"), "approximant.statement"),
        (lambda d: d["approximant"]["samples"]["nodes"][3].update(re="13"), "J = 3 is missing"),
        (lambda d: d.pop("remainder"), "'remainder' is missing"),
    ],
)
def test_a_malformed_file(change, message):
    document = json.loads(small().to_json())
    change(document)
    for opener in (verify, load):
        with pytest.raises(InputError, match=message):
            opener(document)


@pytest.mark.parametrize("arguments", [(TEST1, "--k", 1, "--theta-rad", 2), (TEST2, "--energy")])
def test_the_commands_json_verifies(arguments):
    outcome = run("verify", "-", stdin=run("cross-section", *arguments, "--json").stdout)
    assert (outcome.exit_code, "VERIFIED" in outcome.stdout) == (0, True)
