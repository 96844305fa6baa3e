"""Small tables whose right reading is known."""

import io
import re

import numpy as np
import pytest

from exactpade import InputError, read_measurements, read_table

NODES = np.linspace(1, 3, 41)
NOTCH = 1 + 0.06j / (NODES - 2 - 0.08j)
UNITARY = np.exp(1.7j * NODES**2) * (NODES - 2 + 0.1j) / (NODES - 2 - 0.1j)


def rows(*columns, separator=","):
    lists = (np.broadcast_to(column, np.shape(columns[0])).tolist() for column in columns)
    return "".join(separator.join(map(repr, row)) + "\n" for row in zip(*lists, strict=True))


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(io.BytesIO(data), **options)


def measured(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_measurements(io.BytesIO(data), **options)


def answers(content, reader=measured, **given):
    """Return each set of options that the reader's question offers, as keywords."""
    with pytest.raises(InputError) as question:
        reader(content, **given)
    offered = re.findall(r"(?:--[a-z]+[ =]\S*[^\s,] ?)+", str(question.value))
    assert offered, question.value
    return [
        {"node_range" if name == "range" else name: value for name, value in pairs}
        for pairs in (re.findall(r"--([a-z]+)[ =](\S*[^\s.])", options) for options in offered)
    ]


def doubles(numbers):
    return np.array([complex(number) for number in numbers])


def assert_holds(samples, values=NOTCH, nodes=NODES):
    np.testing.assert_allclose(doubles(samples.nodes), nodes, rtol=1e-14)
    np.testing.assert_allclose(doubles(samples.values), values, rtol=1e-13)
