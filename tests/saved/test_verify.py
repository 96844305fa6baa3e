import json
from fractions import Fraction

import pytest
from helpers import PRINTED_PHASE, ROOT, paper_result, quietly, run
from hypothesis import given, settings
from hypothesis import strategies as st

from exactpade import ExactPadeError, InputError, load, reconstruct, verify
from exactpade.testing import planted

STORED = sorted((ROOT / "tests" / "results").glob("*.json"))
RESONANCE = 4


def certificate():
    return json.loads(paper_result(phase=PRINTED_PHASE, data_error="1e-15").to_json())


def degenerate(arithmetic="ball"):
    problem = planted(range(12), poles=["1+i", "1+i", "1/3"], zeros=["5i", "5i"], constant="1/7")
    values = list(problem.samples.values)
    values[4] += values[5]
    with quietly():
        return json.loads(
            reconstruct(problem.samples.nodes, values, arithmetic=arithmetic).to_json()
        )


def move(disc, radii=3):
    disc["re"] = str(Fraction(disc["re"]) + radii * Fraction(disc["rad"]))


def shrink(disc, factor=1000):
    disc["rad"] = str(Fraction(disc["rad"]) / factor)


def pole(document):
    return document["poles"][RESONANCE]


TAMPERING = {
    "pole moved": (lambda d: move(pole(d)["position"]), "poles[4].position"),
    "zero moved": (lambda d: move(d["zeros"][0]["position"]), "zeros[0].position"),
    "residue moved": (lambda d: move(pole(d)["residue"]), "poles[4].residue"),
    "constant moved": (lambda d: move(d["constant"]), "constant"),
    "pole shrunk": (lambda d: shrink(pole(d)["position"], 2), "poles[4].position"),
    "residue shrunk": (lambda d: shrink(pole(d)["residue"]), "poles[4].residue"),
    "disc holds two": (lambda d: pole(d)["position"].update(rad="6"), "poles[4].position"),
    "pole dropped": (lambda d: d["poles"].pop(), "completeness of poles"),
    "zero dropped": (lambda d: d["zeros"].pop(3), "completeness of zeros"),
    "pole added again": (lambda d: d["poles"].append(pole(d)), "poles[19].position"),
    "pole replaced": (lambda d: d["poles"].__setitem__(6, pole(d)), "poles[6].position"),
    "pole multiplicity": (lambda d: pole(d).update(multiplicity=2), "poles[4].multiplicity"),
    "zero multiplicity": (lambda d: d["zeros"][2].update(multiplicity=2), "zeros[2].multiplicity"),
    "degrees": (lambda d: d.update(degrees=[19, 18]), "degrees"),
    "other phase": (lambda d: d["phase"].__setitem__(1, "2.7388762"), "poles[0].position"),
    "other c0": (lambda d: d["phase"].__setitem__(0, "2.6755546"), "constant"),
    "parity": (lambda d: d.update(parity=True), "poles[0].position"),
    "other data": (
        lambda d: d["samples"]["values"][38].update(re="1.000000000000001"),
        "poles[0].position",
    ),
    "unattainable": (lambda d: d.update(unattainable=["3"]), "unattainable"),
    "foreign node": (lambda d: d.update(unattainable=["3.5"]), "unattainable"),
    "error disc moved": (
        lambda d: move(pole(d)["under_data_error"]["position"]),
        "poles[4].under_data_error",
    ),
}


@pytest.mark.parametrize("name", TAMPERING)
def test_a_false_claim_is_refuted_by_name(name):
    document, (tamper, claim) = certificate(), TAMPERING[name]
    tamper(document)
    found = verify(document)
    assert not found
    assert (claim, "refuted") in [(f.claim, f.verdict) for f in found.failures]


@pytest.mark.parametrize(
    "tamper",
    [
        lambda d: shrink(pole(d)["under_data_error"]["position"], Fraction(102, 100)),
        lambda d: shrink(pole(d)["under_data_error"]["residue"], Fraction(102, 100)),
        lambda d: pole(d)["under_data_error"]["position"].update(rad="6"),
        lambda d: d.update(data_error="1.02e-15"),
        lambda d: d.update(data_error="1e-9"),
        lambda d: d.update(data_error=None),
        lambda d: pole(d)["position"].update(re="NaN"),
        lambda d: pole(d)["residue"].update(rad=float("nan")),
        lambda d: pole(d)["residue"].update(rad="inf"),
        lambda d: pole(d)["residue"].update(rad=None),
    ],
)
def test_a_claim_that_cannot_be_proved_is_refused_as_unproved(tamper):
    document = certificate()
    tamper(document)
    found = verify(document)
    assert found.verdict == "unproved"
    assert any(finding.claim.startswith("poles[4]") for finding in found.failures)


@pytest.mark.parametrize("arithmetic", ["ball", "exact"])
@pytest.mark.parametrize(
    "tamper",
    [
        lambda d: move(d["poles"][1]["higher_laurent"][0]),
        lambda d: d["poles"][1].update(multiplicity=1, higher_laurent=[]),
        lambda d: d["zeros"][0].update(multiplicity=1),
        lambda d: d.update(unattainable=[]),
        lambda d: d.update(unattainable=["4", "4"]),
        lambda d: d["constant"].update(re="1/6"),
    ],
)
def test_false_claims_about_degenerate_data_are_refuted(arithmetic, tamper):
    document = degenerate(arithmetic)
    assert verify(document)
    tamper(document)
    assert verify(document).verdict == "refuted"


def test_a_true_but_different_disc_is_accepted():
    document = certificate()
    pole(document)["position"] = {"re": "9.1", "im": "0.2", "rad": "0.1"}
    document["poles"].reverse()
    found = verify(document)
    assert found
    assert {"kind", "uncertainty", "condition", "digits_requested"} <= set(found.estimates)


def test_a_float_result_has_no_certificate():
    document = json.loads(paper_result(arithmetic="float").to_json())
    assert verify(document).failures[0].claim == "arithmetic"
    assert verify(document | {"arithmetic": "ball"}).verdict == "unproved"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ('{"format": "exactpade/99"}', "this version reads"),
        ('{"format": "exactpade/1", "format": "exactpade/1"}', "same key twice"),
        ('{"format": "exactpade/1"}', "'statement' is missing"),
        ("[1]", "expected an object"),
    ],
    ids=range(6),
)
def test_a_malformed_file_is_bad_input(text, message, tmp_path):
    (path := tmp_path / "result.json").write_text(text)
    outcome = run("verify", path)
    assert outcome.exit_code == 2
    assert message in outcome.stderr


@pytest.mark.parametrize(
    "tamper",
    [
        lambda d: d["samples"]["values"][0].update(re="1e999999999"),
        lambda d: d["samples"].update(nodes=d["samples"]["nodes"] * 100),
        lambda d: d.update(digits_requested=10**6),
        lambda d: pole(d)["position"].update(rad="1e-999999999"),
        lambda d: pole(d)["position"].update(rad="-1"),
        lambda d: d["samples"]["nodes"].__setitem__(0, d["samples"]["nodes"][1]),
    ],
)
def test_an_oversized_or_senseless_file_is_bad_input(tamper):
    document = certificate()
    tamper(document)
    with pytest.raises(InputError):
        verify(document)


def slots(value):
    items = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    for key, item in items:
        yield value, key
        yield from slots(item)


@settings(max_examples=300)
@given(
    st.data(),
    st.sampled_from([None, True, -1, 2, 1.5, "x", "7", "1e-99999", "1/0", [], {}, [[]], "\ud800"]),
)
def test_no_damage_gives_a_traceback(data, junk):
    document = json.loads(data.draw(st.sampled_from(STORED)).read_text())
    container, key = data.draw(st.sampled_from(list(slots(document))))
    container[key] = junk
    for action in (verify, lambda source: load(source).to_json()):
        try:
            outcome = action(document)
        except ExactPadeError as error:
            outcome = error
        assert str(outcome)


def test_an_estimate_that_is_null_is_written_back_as_null():
    document = json.loads(next(path for path in STORED if path.name == "v1-ball.json").read_text())
    document["poles"][0]["survival"]["rate"] = None
    assert json.loads(load(document).to_json()) == document


@pytest.mark.parametrize(
    "make",
    [
        lambda: paper_result(data_error="2e-10").with_noise_test("1e-6", runs=2),
        lambda: paper_result(arithmetic="float"),
        lambda: load(degenerate("exact")),
    ],
)
def test_a_result_loads_back_whole(make):
    result = make()
    loaded = load(result.to_json())
    assert loaded == result
    assert loaded.to_json() == result.to_json()
    assert complex(loaded(2.5)) == pytest.approx(complex(result(2.5)), rel=1e-12)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_files_of_released_versions_still_verify_and_open_whole(path):
    """Never regenerate these files. Add new ones."""
    assert verify(path)
    assert json.loads(load(path).to_json()) == json.loads(path.read_text())


def test_an_unattainable_node_is_known_by_its_value():
    document = degenerate()
    assert document["unattainable"] == ["4"]
    assert verify(document | {"unattainable": ["4.0+0i"]})
    assert verify(document | {"unattainable": ["4.1"]}).verdict == "refuted"
