"""A table of another program's poles, with or without residues."""

import re

from ..core.errors import InputError
from ..core.gaussian import Gaussian
from .table import NumberReader, find_table, split_rows
from .text import Text


def read_claimed_poles(text: Text) -> tuple[list[Gaussian], list[Gaussian] | None]:
    """Read rows of Re, Im and optionally the residue's Re, Im; a complex cell counts for two."""
    rows, split = split_rows(text)
    single = bool(rows) and not any(row.shape(0)[1] > 1 and row.cells[0][:1] != "" for row in rows)
    table = find_table(text, rows, split, [0] if single else [])
    columns = list(range(table.width))
    number = NumberReader(table, columns, None)
    is_complex = [any(re.search(r"[ijIJ(]", row.cells[k]) for row in table.rows) for k in columns]
    parts = []
    for row in table.rows:
        numbers = [number(row, k) for k in columns]
        parts.append(
            [x for k, z in enumerate(numbers) for x in ((z.re, z.im) if is_complex[k] else (z.re,))]
        )
    # As in out_pade, a first column may number the rows.
    if len(parts[0]) % 2 and all(row[0] == parts[0][0] + k for k, row in enumerate(parts)):
        parts = [row[1:] for row in parts]
    if len(parts[0]) not in (2, 4):
        raise InputError(
            f"{text.name}, line {table.rows[0].number}: expected Re and Im of a pole, and "
            f"optionally of its residue, but the rows have {len(parts[0])} numbers"
        )
    residues = [Gaussian(*row[2:]) for row in parts] if len(parts[0]) == 4 else None
    return [Gaussian(*row[:2]) for row in parts], residues
