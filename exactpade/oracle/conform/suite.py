"""The fixed, versioned set of problems."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from ...core.errors import InputError
from ...core.limits import whole_number
from ...core.numerals import excerpt
from ...core.progress import report
from ...testing.kinds import DEGENERATE_KINDS, REGULAR_KINDS
from .case import DOUBLE_DIGITS, Case
from .drawn import drawn_case
from .physical import MODEL_KINDS, model_cases

# Raise this whenever a problem, an answer or a tolerance changes. A test pins the digests.
VERSION = 1

KINDS = (*REGULAR_KINDS, *MODEL_KINDS, *DEGENERATE_KINDS)
GROUPS = {
    "default": tuple(kind for kind in (*REGULAR_KINDS, *MODEL_KINDS) if kind != "long"),
    "regular": REGULAR_KINDS,
    "models": MODEL_KINDS,
    "degenerate": DEGENERATE_KINDS,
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
            sizes = enumerate(_SIZES.get(kind, _USUAL_SIZES), start=1)
            cases += (drawn_case(kind, number, size, digits, spare) for number, size in sizes)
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
