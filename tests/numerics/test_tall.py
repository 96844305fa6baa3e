import numpy as np
import pytest

from exactpade.numerics.tall import qr, qr_triangle


@pytest.mark.parametrize("condition", [1, 1e2, 1e5, 1e9, np.inf])
@pytest.mark.parametrize("scale", [1, 1e-200])
def test_the_factors_are_good_at_any_condition(condition, scale):
    matrices = np.random.default_rng(0).normal(size=(2, 4000, 8)).view(complex)
    matrices[1, :, 3] = matrices[1, :, 2] + matrices[1, :, 3] / condition
    matrices[:, :, 0] *= scale
    basis, triangle = qr(matrices)
    assert np.abs(basis.conj().mT @ basis - np.eye(4)).max() < 1e-13
    errors = np.abs(basis @ triangle - matrices).max(axis=1)
    assert (errors <= 1e-12 * np.abs(matrices).max(axis=1)).all()
    assert not np.tril(triangle, -1).any()
    theirs = np.abs(np.linalg.qr(matrices, mode="r"))
    assert np.abs(qr_triangle(matrices)) == pytest.approx(theirs, rel=1e-9, abs=0)
