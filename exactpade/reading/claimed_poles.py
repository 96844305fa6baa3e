"""A table of another program's poles, with or without residues."""

import re
import warnings

from ..core.errors import ExactPadeWarning, InputError
from ..core.gaussian import Gaussian
from ..core.numerals import counted
from ..core.text import Text
from .text.finding import find_table
from .text.lines import Lines
from .text.text_sheet import TextSheet
from .wrong_kind import expecting


def read_claimed_poles(text: Text) -> tuple[list[Gaussian], list[Gaussian] | None]:
    """Read rows of Re, Im and optionally the residue's Re, Im; a complex cell counts for two."""
    with expecting("a table of poles", text):
        return _poles_and_residues(text)


def _poles_and_residues(text: Text) -> tuple[list[Gaussian], list[Gaussian] | None]:
    lines = Lines(text)
    single = not any(row.shape(0)[1] > 1 and row.cells[0] for row in lines.forms.values())
    table = find_table(lines, [0] if single and lines.forms else [], series=True)
    for remark in table.remarks:
        warnings.warn(f"{text.name}: {remark}", ExactPadeWarning, stacklevel=2)
    table.refuse_headings()
    sheet = TextSheet(table, None)
    outline = sheet.outline
    columns = list(outline.preview)
    if columns[1:] and outline.heading(0).says("index"):
        del columns[0]
    # A header may put an imaginary part first.
    for real, imaginary in (pair.columns for pair in outline.pairs):
        if real in columns and imaginary in columns and real > imaginary:
            i, j = columns.index(real), columns.index(imaginary)
            columns[i], columns[j] = imaginary, real
    rows = sheet.rows(columns)
    found = []
    for k in columns:
        numbers = rows.numbers(k)
        found.append([z.re for z in numbers])
        if any(re.search(r"[ijIJ(]", cell) for cell in rows.cells[k]):
            found.append([z.im for z in numbers])
    parts = list(zip(*found, strict=True))
    # As in out_pade, a first column may number the rows.
    if len(parts[0]) % 2 and all(row[0] == parts[0][0] + k for k, row in enumerate(parts)):
        parts = [row[1:] for row in parts]
    if len(parts[0]) not in (2, 4):
        raise InputError(
            f"{outline.where}: expected Re and Im of a pole, and "
            f"optionally of its residue, but the rows have {counted(len(parts[0]), 'number')}"
        )
    residues = [Gaussian(*row[2:]) for row in parts] if len(parts[0]) == 4 else None
    return [Gaussian(*row[:2]) for row in parts], residues
