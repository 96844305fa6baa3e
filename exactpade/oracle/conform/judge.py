"""Reads what a program printed, and compares it with a case's answer."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.gaussian import Gaussian, to_float
from ...core.numerals import excerpt, parse_real
from ...testing.allowances import modulus, pair_within
from .case import Case, Expected
from .program import Ran
from .tolerances import roundoff

# Brackets and commas are how Fortran and C++ print a complex number.
_CELL = re.compile(r"[^\s,()]+")
_MAX_ROWS = 1000


class Printed(NamedTuple):
    """One row of a program's output."""

    position: Gaussian
    residue: Gaussian | None


@dataclass(frozen=True)
class Outcome:
    """The verdict on one case. Digits are the fewest among its poles; None if none was compared."""

    case: Case
    status: str
    """One of passed, failed and skipped."""
    failure: str = ""
    """One word for the sort of failure."""
    reason: str = ""
    digits: int | None = None
    residue_digits: int | None = None
    stdout: str = ""
    stderr: str = ""
    was_run: bool = True


def judge(case: Case, ran: Ran, *, allow_extra: bool = False) -> Outcome:
    """Decide whether a run found the case's poles, and no others than it may."""
    failed = Outcome(case, "failed", stdout=ran.stdout[:4000], stderr=ran.stderr)
    if ran.failure:
        last_words = ran.stderr.strip().rpartition("\n")[2].strip()
        reason = ran.detail + (f": {last_words[:200]}" if last_words else "")
        return replace(failed, failure=ran.failure, reason=reason)
    try:
        rows = read_rows(ran.stdout)
    except InputError as error:
        return replace(failed, failure="unreadable", reason=f"unreadable output: {error}")
    pairs = _matched(case.poles, rows)
    positions, residues = _comparisons(case, [(case.poles[k], rows[j]) for k, j in pairs.items()])
    failed = replace(
        failed, digits=_digits(case, positions), residue_digits=_digits(case, residues)
    )
    if len(pairs) < len(case.poles):
        lost = next(pole for k, pole in enumerate(case.poles) if k not in pairs)
        reason = (
            f"missing pole at {_short(lost.position)}: "
            f"{len(rows)} printed, {len(case.poles)} expected"
        )
        return replace(failed, failure="missing", reason=reason)
    for name, comparisons in ("pole", positions), ("residue", residues):
        if wrong := [c for c in comparisons if not c.error <= c.allowed]:
            worst = max(wrong, key=lambda c: c.error / c.allowed)
            reason = (
                f"wrong {name}: expected {_short(worst.expected)}, got {_short(worst.got)}; "
                f"error {worst.error:.1e}, allowed {worst.allowed:.1e}"
            )
            return replace(failed, failure=name, reason=reason)
    others = [row for j, row in enumerate(rows) if j not in pairs.values()]
    if reason := _objection(case, others, allow_extra):
        return replace(failed, failure="extra", reason=reason)
    return replace(failed, status="passed")


def read_rows(text: str) -> list[Printed]:
    """Read rows of Re p, Im p and optionally the residue. Skip blank lines and # comments."""
    rows: list[Printed] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if not (cells := _CELL.findall(line.partition("#")[0])):
            continue
        try:
            if len(rows) == _MAX_ROWS:
                raise InputError(f"there are more than {_MAX_ROWS} rows")
            if len(cells) not in (2, 4):
                raise InputError(f"{excerpt(line.strip())} is not a row of 2 or 4 numbers")
            parts = list(map(parse_real, cells))
            row = Printed(Gaussian(*parts[:2]), Gaussian(*parts[2:]) if parts[2:] else None)
            if rows and (row.residue is None) != (rows[0].residue is None):
                raise InputError("some rows have a residue and some do not")
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        rows.append(row)
    return rows


class _Comparison(NamedTuple):
    expected: Gaussian
    got: Gaussian
    allowed: float
    scale: float

    @property
    def error(self) -> float:
        return modulus(self.got - self.expected)


def _matched(poles: tuple[Expected, ...], rows: list[Printed]) -> dict[int, int]:
    """Pair as many as possible within their tolerances, and the rest with the nearest."""
    errors = [[modulus(row.position - pole.position) for row in rows] for pole in poles]
    tolerances = [pole.tolerance for pole in poles]
    return pair_within(np.reshape(errors, (len(poles), len(rows))), tolerances)


def _comparisons(
    case: Case, pairs: list[tuple[Expected, Printed]]
) -> tuple[list[_Comparison], list[_Comparison]]:
    positions, residues = [], []
    for pole, row in pairs:
        scale = max(modulus(pole.position), case.span)
        positions.append(_Comparison(pole.position, row.position, pole.tolerance, scale))
        if row.residue is not None and pole.residue_tolerance is not None:
            scale = modulus(pole.residue)
            residues.append(_Comparison(pole.residue, row.residue, pole.residue_tolerance, scale))
    return positions, residues


def _digits(case: Case, comparisons: list[_Comparison]) -> int | None:
    if not comparisons:
        return None
    worst = max(c.error / c.scale for c in comparisons)
    return min(int(-math.log10(min(worst, 1))), case.digits) if worst else case.digits


def _objection(case: Case, others: list[Printed], allow_extra: bool) -> str:
    """Say what is wrong with the poles that match nothing, if anything is."""
    if not allow_extra and case.others != "any":
        strong = [row for row in others if case.others == "none" or _is_strong(case, row)]
        if strong:
            return f"extra pole at {_short(strong[0].position)}"
    # The bound keeps a program from passing by printing poles everywhere.
    count = len(case.nodes)
    most = count - 1 if allow_extra else count // 2
    if (total := len(others) + len(case.poles)) > most:
        return f"extra poles: {total} printed, where {count} samples allow at most {most}"
    return ""


def _is_strong(case: Case, row: Printed) -> bool:
    """Whether a pole has a residue that rounding and noise cannot explain."""
    if row.residue is None or not modulus(row.residue):
        return False
    size = max(map(modulus, case.values))
    level = len(case.nodes) * roundoff(case.digits) + case.noise / size
    log_allowed = math.log(math.sqrt(level) * size * case.span)
    distance = min(modulus(row.position - x) for x in case.nodes) / case.span
    if distance > 1 / 2:
        # Away from the nodes errors grow, but no faster than a Chebyshev polynomial of degree N.
        log_allowed += (len(case.nodes) + 1) * math.log(4 * distance + 2)
    return math.log(modulus(row.residue)) > log_allowed


def _short(number: Gaussian) -> str:
    return f"{to_float(number.re):.15g}{to_float(number.im):+.15g}i"
