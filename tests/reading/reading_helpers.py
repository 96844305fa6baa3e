"""Small tables whose right reading is known."""

import io

import numpy as np
import pytest

from exactpade import QuestionError, read_measurements, read_table
from exactpade.cli.reading import Flags
from exactpade.reading.questions import worded

NODES = np.linspace(1, 3, 41)
NOTCH = 1 + 0.06j / (NODES - 2 - 0.08j)
UNITARY = np.exp(1.7j * NODES**2) * (NODES - 2 + 0.1j) / (NODES - 2 - 0.1j)


def rows(*columns, separator=","):
    lists = (np.broadcast_to(column, np.shape(columns[0])).tolist() for column in columns)
    return "".join(separator.join(map(repr, row)) + "\n" for row in zip(*lists, strict=True))


def read(content, reader=read_table, **options):
    """Read text or bytes. Messages are worded as the command line has them."""
    with worded(Flags()):
        return reader(
            io.BytesIO(content.encode() if isinstance(content, str) else content), **options
        )


def measured(content, **options):
    return read(content, read_measurements, **options)


def answers(content, reader=measured, **given):
    """Return each set of options that the reader's question offers."""
    with pytest.raises(QuestionError) as question:
        reader(content, **given)
    return [answer.options for answer in question.value.answers]


def doubles(numbers):
    return np.array([complex(number) for number in numbers])


def assert_holds(samples, values=NOTCH, nodes=NODES):
    np.testing.assert_allclose(doubles(samples.nodes), nodes, rtol=1e-14)
    np.testing.assert_allclose(doubles(samples.values), values, rtol=1e-13)
