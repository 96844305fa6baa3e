"""A table of another program's poles, with or without residues."""

import csv
import io
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress
from typing import Any

from flint import fmpq

from ..core.errors import ExactPadeWarning, InputError
from ..core.gaussian import Gaussian
from ..core.numerals import counted
from ..core.text import Text
from .columns.groups import Group
from .columns.headings import folded
from .columns.outline import Arrangement, Outline
from .columns.request import Request
from .formats.out_pade import OutPade, is_out_pade, parse_out_pade
from .formats.sources import open_source
from .options import Layout
from .rows import Rows
from .selection import open_sheet
from .values import complex_numbers
from .wrong_kind import expecting

_RESIDUE = re.compile(r"res(?!on)|^(?:r|c|weights?|strengths?|amplitudes?|coeff\w*)(?![a-z])")
_POLE = re.compile(r"pole|position")
_ZERO = re.compile(r"zero")
_ENERGY = re.compile(r"[efm](?:r|res|0)?(?![a-z])|mass|pos|energ|freq|omega|ω")
_HALF_WIDTH = re.compile(r"(?:gamma|γ|width)\s*/\s*2|half\W?width|hwhm")
_WIDTH = re.compile(r"gamma|γ|width|[fh]whm")
_FIGURE = re.compile(r"q\b|mult|signif|cond|order")
_BELOW = "a width puts its pole below the real axis; for poles above it, give Re and Im"
_OUR_HEADER = re.compile(r"re,im,radius[\w,]*\s*")


@dataclass(frozen=True)
class Claims:
    """The poles and residues as `check` takes them, and the line that says how they were read."""

    poles: list[Gaussian] | OutPade
    residues: list[Gaussian] | None
    reading: str
    notes: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    """Each pole's label, if the table is one of ours."""

    def labelled_true(self) -> "Claims":
        """Leave out the poles that the table itself does not put forward as the function's."""
        if isinstance(self.poles, OutPade) or len(self.kinds) != len(self.poles):
            return self
        kept = [kind in ("true", "unjudged") for kind in self.kinds]
        if all(kept):
            return self
        note = f"left out: {counted(kept.count(False), 'pole')} that the table does not label true"
        residues = self.residues and list(compress(self.residues, kept))
        return Claims(list(compress(self.poles, kept)), residues, self.reading, (*self.notes, note))


def read_claimed_poles(source: Any) -> Claims:
    """Read an out_pade, or a table by its headings; without any, Re, Im and then the residue's."""
    opened = open_source(source, wanted="a table of poles")
    if isinstance(opened, Text) and is_out_pade(opened):
        return Claims(parse_out_pade(opened), None, "the poles of an out_pade")
    if isinstance(opened, Text) and _OUR_HEADER.fullmatch(opened.content):
        return Claims([], None, "a header, and no poles")
    with expecting("a table of poles", opened):
        sheet = open_sheet(opened, Layout(), Request(), lambda _: Arrangement((), ()), series=True)
    outline = sheet.outline
    for remark in (remark for remark in sheet.remarks if remark.startswith("line ")):
        warnings.warn(f"{outline.where}: {remark}", ExactPadeWarning, stacklevel=2)
    columns = list(outline.preview)
    if columns[1:] and outline.heading(columns[0]).says("index"):
        del columns[0]
    groups = [group for group in outline.groups(columns) if group.form == "re-im"]
    residue = next((g.columns for g in groups if _says(g, _RESIDUE) and g.quantity.name), ())
    others = [g for g in groups if g.columns != residue and not _says(g, _ZERO)]
    pole = next((g.columns for g in sorted(others, key=lambda g: not _says(g, _POLE))), ())
    by_width = () if pole else _energy_and_width(outline, columns, residue)
    # Two unexplained numbers after a pole are its residue.
    spare = [k for k in columns if k not in pole and not _is_explained(outline, k)]
    if not by_width and not (pole and (residue or not (spare[1:] or others[1:]))):
        pole, residue = _by_position(outline, sheet.rows(columns), columns)
    rows = sheet.rows([*(by_width or pole), *residue])
    negated = frozenset(k for k in (*pole, *residue) if outline.heading(k).negated)
    found, every = Arrangement((), (), negated=negated), range(len(rows))
    if by_width:
        poles, said = _from_widths(outline, rows, *by_width)
    else:
        poles, said = complex_numbers(rows, found, pole, every), _uses(outline, "pole", pole)
    left = outline.labels(k for k in outline.preview if k not in rows.cells)
    return Claims(
        poles,
        complex_numbers(rows, found, residue, every) if residue else None,
        ", ".join(said + _uses(outline, "residue", residue)) + f"; left out: {left}" * bool(left),
        (_BELOW,) * bool(by_width),
        _kinds(opened.content) if isinstance(opened, Text) else (),
    )


def _kinds(text: str) -> tuple[str, ...]:
    with suppress(csv.Error):
        if _OUR_HEADER.match(text) and "kind" in text.partition("\n")[0].split(","):
            return tuple(row["kind"] for row in csv.DictReader(io.StringIO(text)))
    return ()


def _says(group: Group, words: re.Pattern[str]) -> bool:
    return bool(words.search(folded(group.quantity.name)))


def _is_explained(outline: Outline, column: int) -> bool:
    heading = outline.heading(column)
    is_known = _WIDTH.search(name := folded(heading.text)) or _FIGURE.match(name)
    return bool(is_known or heading.part or column in outline.errors)


def _uses(outline: Outline, name: str, columns: tuple[int, ...]) -> list[str]:
    uses = [f"Re {name}", f"Im {name}"] if columns[1:] else [name]
    return [
        f"{use} = {'minus ' * outline.heading(k).negated}{outline.label(k)}"
        for use, k in zip(uses, columns, strict=False)
    ]


def _energy_and_width(
    outline: Outline, columns: list[int], residue: tuple[int, ...]
) -> tuple[int, ...]:
    free = [k for k in columns if k not in residue and k not in outline.errors]
    widths = [k for k in free if _WIDTH.search(folded(outline.name(k)))]
    energies = [k for k in free if k not in widths]
    named = [k for k in energies if _ENERGY.match(folded(outline.name(k)))]
    if not widths or not energies:
        return ()
    if widths[1:] or len(named or energies) > 1:
        raise outline.error(
            f"it is not clear which of {outline.labels(free)} are the energy and the width; "
            "keep one of each"
        )
    energy, width = (named or energies)[0], widths[0]
    if len({outline.heading(k).unit for k in (energy, width)} - {""}) > 1:
        raise outline.error(f"{outline.labels((energy, width))} must have the same unit")
    return energy, width


def _from_widths(
    outline: Outline, rows: Rows, energy: int, width: int
) -> tuple[list[Gaussian], list[str]]:
    heading = outline.heading(width)
    is_half = _HALF_WIDTH.search(folded(heading.text))
    factor = fmpq(1 if heading.negated else -1, 1 if is_half else 2)
    poles = list(map(Gaussian, rows.reals(energy), (factor * x for x in rows.reals(width))))
    half = f"{'minus ' * heading.negated}{outline.label(width)}"
    return poles, [
        "pole = E - i*Gamma/2",
        f"E = {outline.label(energy)}",
        f"Gamma{'/2' * bool(is_half)} = {half}",
    ]


def _by_position(
    outline: Outline, rows: Rows, columns: list[int]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Take the pole and then the residue. A complex cell counts for two numbers."""
    is_complex = {
        k: k in outline.written_complex
        or any(isinstance(cell, str) and re.search(r"[ijIJ(]", cell) for cell in rows.cells[k])
        for k in columns
    }
    count = len(columns) + sum(is_complex.values())
    # As in out_pade, a first column may number the rows.
    first = [z.re for z in rows.numbers(columns[0])]
    if (
        count % 2
        and not is_complex[columns[0]]
        and all(x == first[0] + k for k, x in enumerate(first))
    ):
        columns, count = columns[1:], count - 1
    split = 1 if columns and is_complex[columns[0]] else 2
    if count not in (2, 4):
        raise InputError(
            f"{outline.where}: expected Re and Im of a pole, and optionally of its residue, but "
            f"the rows have {counted(count, 'number')}; or head the columns, as in "
            "re,im,residue_re,residue_im"
        )
    pole, residue = tuple(columns[:split]), tuple(columns[split:])
    if polar := [g for g in outline.groups(columns) if g.form != "re-im" and g.columns[1:]]:
        raise outline.error(f"{outline.labels(polar[0].columns)} are not Re and Im; convert them")
    pairs = {tuple(sorted(pair.columns)): pair.columns for pair in outline.pairs}
    return pairs.get(pole, pole), pairs.get(residue, residue)
