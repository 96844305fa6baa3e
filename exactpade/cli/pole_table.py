"""The table of poles that every kind of result shares."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from ..core.disc import Disc
from ..results.readable import radius_text, rough, trusted
from .terminal import table

if TYPE_CHECKING:
    from ..results.approximant import Pole

AnyPole = TypeVar("AnyPole", bound="Pole")
# A name with a disc and its uncertainty, or with a remark.
Line = tuple[str, Disc, float] | tuple[str, str]


def pole_lines(pole: "Pole") -> Iterator[Line]:
    """Yield the position and the Laurent coefficients."""
    order = "pole" if pole.multiplicity == 1 else f"pole, order {pole.multiplicity}"
    yield order, pole.position, pole.uncertainty
    for k, coefficient in enumerate(pole.laurent, 1):
        yield "residue" if k == 1 else f"Laurent -{k}", coefficient, pole.residue_uncertainty


def show_pole_table(
    poles: Sequence[AnyPole],
    digits: int,
    *,
    with_reasons: bool,
    lines: Callable[[AnyPole], Iterable[Line]] = pole_lines,
) -> None:
    """Print each pole's `lines`, with at most `digits` digits, and radii where there are any."""

    def rows(number: int, pole: AnyPole) -> Iterator[list[str]]:
        shown: list[Line] = [*lines(pole), *[("why", pole.reason)] * with_reasons]
        if pole.survival is not None:
            scatter = f", scatter {rough(pole.survival.scatter)}" if pole.survival.rate else ""
            shown.append(("noise test", f"survival {pole.survival.rate:.0%}{scatter}"))
        for index, line in enumerate(shown):
            row = ["", "", line[0]] if index else [str(number), pole.kind, line[0]]
            if len(line) == 2:
                yield [*row, line[1]]
            else:
                yield [
                    *row,
                    trusted(line[1], line[2], digits),
                    rough(line[2]),
                    radius_text(line[1]),
                ]

    proved = any(pole.position.rad is not None for pole in poles)
    headings = ["#", "kind", "", "value", "uncertainty\n(estimate)", "radius\n(proved)"]
    table(headings[: 5 + proved], (row for k, pole in enumerate(poles, 1) for row in rows(k, pole)))
