import numpy as np
import pytest

from exactpade.models import Formula, HardSphereJ


def test_an_array_gives_doubles_of_its_shape():
    points = np.array([[0.5, 1j], [2, 3 - 1j]])
    assert Formula("exp(z)/(z - 4)")(points) == pytest.approx(np.exp(points) / (points - 4), 1e-14)
    sphere = HardSphereJ()
    assert sphere([1, "2.5"]) == pytest.approx([complex(sphere(1)), complex(sphere("2.5"))], 1e-14)
