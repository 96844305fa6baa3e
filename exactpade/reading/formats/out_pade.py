"""The `out_pade` file of PADE_II: reading it, and writing numbers as its compiler does."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from ...core import disc as discs
from ...core.balls import product, working_precision
from ...core.coercion import exact_complex, is_scalar
from ...core.disc import Disc
from ...core.errors import InputError
from ...core.gaussian import Gaussian, to_fraction
from ...core.numerals import REAL, parse_real, significant_figures
from ...core.problem import Phase
from ...core.text import Source, Text, read_text

Writer = Callable[[Disc, str], str]
_TITLES = (
    " ZEROES",
    " POLES",
    " PHASE COEFF a+b*J+c*J^2",
    " CONST FACTOR K_n",
    " PARITY CHANGE FROM ORIGINAL DATA",
)


@dataclass(frozen=True, repr=False)
class OutPade:
    """K·exp(iφ(z))·Π(z − zero)/Π(z − pole), with the numbers that an `out_pade` file prints.

    If `parity` is set, this approximates S·exp(iπx), not S.
    """

    zeros: tuple[Disc, ...]
    poles: tuple[Disc, ...]
    constant: Disc
    parity: bool
    _phase: Phase

    @property
    def phase(self) -> tuple[Fraction, ...]:
        """(c0, c1, c2) as fractions."""
        return tuple(map(to_fraction, self._phase))

    @property
    def degrees(self) -> tuple[int, int]:
        """The numbers of zeros and of poles."""
        return len(self.zeros), len(self.poles)

    def __call__(self, z: Any) -> Any:
        """Evaluate at a number or an array, in doubles: the printed digits are all there is."""
        points = np.asarray(z, dtype=object)
        with working_precision(256):
            zeros, poles = (
                [discs.centre_ball(d) for d in side] for side in (self.zeros, self.poles)
            )
            constant, values = discs.centre_ball(self.constant), []
            for point in points.flat:
                at = exact_complex(point, "z").ball()
                value = product([at - zero for zero in zeros]) / product([at - p for p in poles])
                value *= constant * self._phase.factor(at)
                values.append(complex(value) if value.is_finite() else complex("inf"))
        return values[0] if is_scalar(z) else np.array(values, complex).reshape(points.shape)

    def __repr__(self) -> str:
        return f"OutPade(degrees={self.degrees}, parity={self.parity})"


def read_out_pade(source: Source) -> OutPade:
    """Read an `out_pade` or `out_pade_test` file into an approximant that can be evaluated."""
    return parse_out_pade(read_text(source))


def is_out_pade(text: Text) -> bool:
    """Recognise the file by its titles."""
    return bool(re.search(r"^\s*ZEROES\s*$", text.content[:500].replace("\r", "\n"), re.MULTILINE))


def parse_out_pade(text: Text) -> OutPade:
    """Read the file's lines in their fixed order."""
    lines = iter([(k, line) for k, line in enumerate(text.lines(), 1) if line.strip()])

    def advance(what: str) -> tuple[int, str]:
        if (found := next(lines, None)) is None:
            raise InputError(f"{text.name}: the file ends before {what}")
        return found

    def numbers(count: int, what: str) -> list[fmpq]:
        number, line = advance(what)
        cells = re.findall(r"[^\s(),]+", line[:20_000])
        try:
            if len(cells) != count or not all(re.fullmatch(REAL, cell) for cell in cells):
                raise InputError(f"expected {what}")
            return [parse_real(cell) for cell in cells]
        except InputError as error:
            raise text.error(number, str(error)) from None

    def title(index: int) -> None:
        word = _TITLES[index].split()[0]
        number, line = advance(word)
        if not line.strip().upper().startswith(word):
            raise text.error(number, f"expected {word}; do the counts on the first line match?")

    sides = []
    for index, count in enumerate(numbers(2, "the numbers of zeros and of poles")):
        title(index)
        rows = [numbers(3, "an index and (re,im)") for _ in range(int(count.floor()))]
        sides.append(tuple(Disc(Gaussian(re, im), None) for _, re, im in rows))
    title(2)
    phase = Phase(*numbers(3, "three phase coefficients"))
    title(3)
    constant = Disc(Gaussian(*numbers(2, "the constant factor (re,im)")), None)
    title(4)
    return OutPade(sides[0], sides[1], constant, bool(numbers(1, "the parity flag")[0]), phase)


def fortran_real(disc: Disc, part: str = "re") -> str:
    """Write a centre's part as PADE_II does: 15 digits from 0.1 up, otherwise 16 and E±ddd."""
    centre, _, scale = discs.parts_of(disc)
    value: fmpq = getattr(centre, part)
    if not value:
        return f"0.{'0' * 15}E+000"
    sign = "-" if value < 0 else ""
    figures, exponent = significant_figures(value, 15)
    if not scale and -1 <= exponent < 14:
        return f"{sign}{figures[: exponent + 1] or '0'}.{figures[exponent + 1 :]}"
    figures, exponent = significant_figures(value, 16)
    return f"{sign}{figures[0]}.{figures[1:]}E{exponent + scale:+04d}"


def eight_decimals(disc: Disc, part: str = "re") -> str:
    """Write a centre's part for `out_pade_test`."""
    return f"{round(getattr(complex(disc), 'real' if part == 're' else 'imag'), 8) + 0.0:.8f}"


def format_out_pade(
    zeros: Sequence[Disc],
    poles: Sequence[Disc],
    phase: Phase,
    constant: Disc,
    parity: bool,
    write: Writer,
) -> str:
    """Lay out the file, writing each real number with `write(disc, "re" or "im")`."""

    def pair(disc: Disc) -> str:
        return f"({write(disc, 're')},{write(disc, 'im')})"

    lines = [f"{len(zeros):12d}{len(poles):12d}"]
    for heading, side in zip(_TITLES, (zeros, poles), strict=False):
        lines += [heading, *(f"{k:12d} {pair(root)}" for k, root in enumerate(side, 1))]
    coefficients = (write(discs.exact(Gaussian(c)), "re") for c in phase)
    lines += [_TITLES[2], columns_line(coefficients), _TITLES[3], f" {pair(constant)}"]
    return "\n".join([*lines, _TITLES[4], f"{int(parity):12d}", ""])


def columns_line(numerals: Iterable[str]) -> str:
    """Align numerals as list-directed output does, in fields of 24 characters."""
    return "".join(
        f" {text:>23}" if "E" in text else f" {text:>18}     " for text in numerals
    ).rstrip()
