import runpy

import pytest
from helpers import ROOT

SCRIPT = runpy.run_path(str(ROOT / "proofs" / "identities.py"))
IDENTITIES, holds = SCRIPT["IDENTITIES"], SCRIPT["holds"]


@pytest.mark.parametrize("name", IDENTITIES)
def test_the_identity_holds(name):
    assert all(holds(name, size) for size in IDENTITIES[name][2])


@pytest.mark.parametrize(
    ("name", "flipped"),
    [(name, k) for name, (_, signs, _) in IDENTITIES.items() for k in range(signs)],
)
def test_a_changed_sign_is_caught(name, flipped):
    assert not all(holds(name, size, flipped) for size in IDENTITIES[name][2])
