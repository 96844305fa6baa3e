"""The fixed, versioned set of problems."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from ...core.errors import InputError
from ...core.limits import whole_number
from ...core.numerals import excerpt
from ...core.progress import report
from ...testing.kinds import DEGENERATE_KINDS, REGULAR_KINDS
from ...testing.stress_kinds import STRESS_KINDS
from .case import DOUBLE_DIGITS, Case
from .drawn import drawn_case
from .physical import MODEL_KINDS, model_cases

# Raise this whenever a problem, an answer or a tolerance changes. A test pins the digests.
VERSION = 2

KINDS = (*REGULAR_KINDS, *MODEL_KINDS, *DEGENERATE_KINDS, *STRESS_KINDS)
GROUPS = {
    "default": tuple(kind for kind in (*REGULAR_KINDS, *MODEL_KINDS) if kind != "long"),
    "regular": REGULAR_KINDS,
    "models": MODEL_KINDS,
    "degenerate": DEGENERATE_KINDS,
    "stress": STRESS_KINDS,
    "all": KINDS,
}
# The size of each case of a kind: about its number of poles, or of samples if it has no pole.
_SIZES = {
    "generic": (1, 1, 2, 3, 4, 6),
    "clustered": (2, 3, 4),
    "phased": (1, 2),
    "zero": (3, 8),
    "constant": (2, 7),
    "collinear": (1, 6),
    "tiny": (0, 1),
}
_USUAL_SIZES = (1, 2, 4)
# The poles of each case of a stress kind, and its exponent of 2; on the circle, where nodes start.
# 2^27 is about 1e8 and 2^40 about 1e12. Single precision holds the square of 2^60.
_STRESSES = {
    "scaled_nodes": ((2, 27), (3, 40), (2, -27), (3, -40)),
    "scaled_values": ((2, 60), (2, -60)),
    "offset_nodes": ((1, 10), (2, 20), (3, 27)),
    "offset_values": ((1, 10), (3, 20)),
    "graded_nodes": ((2, 2), (2, 7), (3, 4)),
    "graded_values": ((2, 8), (4, 4)),
    "circle": ((1, 0), (2, 1), (4, 2)),
}
# Planted values with a phase have 60 digits, and a file has four more than the program.
_DIGITS = range(6, 51)
_SPARE_POINTS = range(51)


@dataclass(frozen=True)
class Suite:
    """The cases of some kinds, for a program with some working digits."""

    cases: tuple[Case, ...]
    digits: int
    spare_points: int

    @property
    def digest(self) -> str:
        """SHA-256 of every name, problem, answer and tolerance."""
        texts = (f"{c.name} {c.others}\n{c.input_text()}\n{c.answer_text()}\n" for c in self.cases)
        return hashlib.sha256("".join(texts).encode()).hexdigest()


def build_suite(
    kinds: str | Iterable[str] = "default", *, digits: int = DOUBLE_DIGITS, spare_points: int = 0
) -> Suite:
    """Build the cases of the kinds and groups named. A case does not depend on the other kinds."""
    digits = _within("the working digits", digits, _DIGITS)
    spare = _within("the number of spare points", spare_points, _SPARE_POINTS)
    cases: list[Case] = []
    for kind in _chosen(kinds):
        report(f"building the {kind} problems")
        if kind in MODEL_KINDS:
            cases += model_cases(kind, digits, spare)
        else:
            sizes = [(size,) for size in _SIZES.get(kind, _USUAL_SIZES)]
            for number, leading in enumerate(_STRESSES.get(kind, sizes), start=1):
                cases.append(drawn_case(kind, number, leading, digits, spare))
    return Suite(tuple(cases), digits, spare)


def _within(name: str, value: int, allowed: range) -> int:
    if (number := whole_number(name, value, least=allowed[0])) not in allowed:
        raise InputError(f"{name} must be at most {allowed[-1]}, not {number}")
    return number


def _chosen(kinds: str | Iterable[str]) -> list[str]:
    given = kinds.replace(",", " ").split() if isinstance(kinds, str) else list(kinds)
    chosen: set[str] = set()
    for word in given or [""]:
        name = word.lower().replace("-", "_")
        if name not in KINDS and name not in GROUPS:
            raise InputError(
                f"{excerpt(word)} is not a kind. The kinds are {', '.join(KINDS)}; "
                f"the groups are {', '.join(GROUPS)}"
            )
        chosen.update(GROUPS.get(name, [name]))
    return [kind for kind in KINDS if kind in chosen]
