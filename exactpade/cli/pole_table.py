"""The tables of poles that every kind of result shares."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from ..results.lines import HEADINGS, Line
from ..results.readable import rough
from ..results.units import Quantities, Unit
from .terminal import table

if TYPE_CHECKING:
    from ..results.approximant import Pole

AnyPole = TypeVar("AnyPole", bound="Pole")


def pole_lines(pole: "Pole", quantities: Quantities) -> Iterator[Line]:
    """Yield the position and the Laurent coefficients."""
    size, blur = abs(pole.position), pole.residue_uncertainty
    yield Line(_pole_name(pole), pole.position, pole.uncertainty, quantities.position(size))
    for k, coefficient in enumerate(pole.laurent, 1):
        if k == 1:
            yield Line("residue", coefficient, blur, quantities.residue(size))
        else:
            yield Line(f"Laurent -{k}", coefficient, blur, _power(quantities, k))


def _pole_name(pole: Any) -> str:
    order = getattr(pole, "multiplicity", 1)
    return "pole" if order == 1 else f"pole, order {order}"


def _power(quantities: Quantities, k: int) -> Unit:
    node, value = quantities.node.unit, quantities.value.unit
    return Unit(f"{value}*({node})^{k}".lstrip("*") if node else "")


def show_pole_table(
    poles: Sequence[AnyPole],
    digits: int,
    *,
    with_reasons: bool,
    quantities: Quantities,
    lines: Callable[[AnyPole, Quantities], Iterable[Line]] = pole_lines,
) -> None:
    """Print each pole's `lines`, with at most `digits` digits, and radii where there are any."""

    def rows(number: int, pole: AnyPole) -> Iterator[list[str]]:
        shown = [*lines(pole, quantities), *[Line("why", pole.reason)] * with_reasons]
        if pole.survival is not None:
            scatter = f", scatter {rough(pole.survival.scatter)}" if pole.survival.rate else ""
            shown.append(Line("noise test", f"survival {pole.survival.rate:.0%}{scatter}"))
        for index, line in enumerate(shown):
            start = ["", ""] if index else [str(number), pole.kind]
            yield [*start, line.name, *line.cells(digits)]

    proved = any(pole.position.rad is not None for pole in poles)
    headings = ["#", "kind", "", "value", *HEADINGS[: 1 + proved]]
    table(headings, (row for k, pole in enumerate(poles, 1) for row in rows(k, pole)))


def show_discs(
    numbered: Iterable[tuple[int, Any]], quantities: Quantities, *, residues: bool = True
) -> None:
    """Print the proved discs of poles whole: each radius is about the centre beside it."""
    rows = []
    for number, pole in numbered:
        size = abs(pole.position)
        lines = [Line(_pole_name(pole), pole.position, unit=quantities.position(size))]
        lines += [Line("residue", pole.residue, unit=quantities.residue(size))] * residues
        for line in lines:
            centre, _, radius = line.cells(0)
            rows.append([str(number) * (line is lines[0]), line.name, centre, radius])
    if rows:
        table(["#", "", "centre", HEADINGS[1]], rows)
