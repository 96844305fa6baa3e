"""The printed form of an interpolant or of a series' approximant."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..core.gaussian import Gaussian
from ..core.numerals import counted, format_complex
from ..interpolation.estimates.thresholds import FIRM
from ..interpolation.rational_function import RationalFunction
from ..interpolation.reconstruction import Reconstruction
from ..interpolation.windows import WindowPole, window_poles
from ..results.approximant import Pole
from ..results.lines import HEADINGS, Line
from ..results.readable import exact_text, rough
from ..results.units import Quantities
from .output import show_input, show_notes
from .pole_table import pole_lines, show_discs, show_pole_table
from .terminal import paragraph, say, table

# Poles shown when none is labelled true.
_CANDIDATES = 3
_ABOUT_WINDOWS = (
    "a pole with a window comes from the samples in that range alone. Its numbers are about the "
    "window's own approximant and phase, which --range gives."
)


def digits_shown(result: RationalFunction) -> int:
    """Return the most digits that this result's arithmetic can vouch for."""
    return 15 if result.arithmetic == "float" else result.digits


def show_reconstruction(result: Reconstruction, *, everything: bool) -> None:
    """Print what was interpolated, and then the poles."""
    say(
        "{}, degrees {}/{}, {} arithmetic".format(
            counted(len(result.samples), "sample"), *result.degrees, result.arithmetic
        )
    )
    show_input(result)
    basis = f"for noise of {rough(result.noise_level)} in the samples"
    show_poles(result, basis, everything=everything, added=window_poles(result, result.windows))


def show_poles(
    result: RationalFunction, basis: str, *, everything: bool, added: Sequence[WindowPole] = ()
) -> None:
    """Print the true poles first, and fold the rest unless `everything` is asked for."""
    true = [*result.true_poles, *(item.pole for item in added)]
    rest = sorted((p for p in result.poles if p.kind != "true"), key=_unlikeliness)
    count = len(rest) if everything else 0 if true else _CANDIDATES
    shown, folded = true + rest[:count], rest[count:]

    def lines(pole: Pole, quantities: Quantities) -> Iterator[Line]:
        yield from pole_lines(pole, quantities)
        for item in added:
            if item.pole is pole:
                yield Line("window", _window_text(item, shown))

    say("")
    if not true:
        say(
            "No pole is labelled true." + (" The likeliest are:" if folded else "")
            if rest
            else "No poles."
        )
    if shown:
        digits, quantities = digits_shown(result), Quantities.of(result)
        show_pole_table(shown, digits, with_reasons=everything, quantities=quantities, lines=lines)
    if folded:
        kinds = ", ".join(
            f"{n} {kind}" for kind, n in sorted(Counter(p.kind for p in folded).items())
        )
        poles, zeros = counted(len(folded), "more pole"), counted(len(result.zeros), "zero")
        say(f"{poles} ({kinds}) and {zeros}: --all shows them.")
    show_notes(result.remarks)
    if added:
        show_notes([_ABOUT_WINDOWS])
    if everything and result.zeros:
        say("")
        _show_zeros(result)
    if shown:
        _show_data_error(result, shown)
        _show_legend(result, basis)


def _window_text(item: WindowPole, shown: list[Pole]) -> str:
    """Write a window's range as --range takes it, and which pole it places better."""
    places = [node.re for node in item.window.samples.nodes]
    text = ":".join(format_complex(Gaussian(end)) for end in (min(places), max(places)))
    if item.improves is not None:
        text += f"; the same pole as {shown.index(item.improves) + 1}"
    return text


def _unlikeliness(pole: Pole) -> tuple[bool, bool, float]:
    """Rank poles that stand above the noise first. Among the others, significance is chance."""
    if pole.significance >= FIRM:
        return False, pole.kind == "froissart", -pole.significance
    return True, pole.kind == "froissart", pole.uncertainty


def _show_zeros(result: RationalFunction) -> None:
    rows, quantities = [], Quantities.of(result)
    for zero in result.zeros:
        line = Line("", zero.position, 0, quantities.position(abs(zero.position)))
        value, _, radius = line.cells(digits_shown(result))
        rows.append([value, str(zero.multiplicity), radius])
    table(["zero of the approximant", "order", HEADINGS[1]][: 2 + result.proved], rows)


def _show_data_error(result: RationalFunction, poles: list[Pole]) -> None:
    if not any(pole.under_data_error or pole.data_error_advice for pole in poles):
        return
    fixed = ", at this phase" if any(result.phase) else ", with no phase"
    about = "series within it" if result.samples is None else f"data set within it{fixed}"  # type: ignore[attr-defined]
    say(f"\nUnder the data error (proved for every {about}):")
    bounded = [(k, p.under_data_error) for k, p in enumerate(poles, 1) if p.under_data_error]
    show_discs(bounded, Quantities.of(result))
    for number, pole in enumerate(poles, 1):
        if pole.under_data_error is None and (advice := pole.data_error_advice) is not None:
            text = f"{number}: not proved: {advice.reason}."
            if advice.largest_error:
                text += (
                    f" The largest error that can be proved is {exact_text(advice.largest_error)}."
                )
            if advice.narrower_range:
                text += " It is provable with --range {}:{}".format(
                    *map(exact_text, advice.narrower_range)
                )
            if advice.lower_degrees:
                text += " It is provable with --degrees {},{}".format(*advice.lower_degrees)
            paragraph(text, indent="  ")


def _show_legend(result: RationalFunction, basis: str) -> None:
    say("")
    paragraph(
        f"Kind and uncertainty are estimates, {basis}, and values are rounded to the uncertainty. "
        + (
            "Float arithmetic proves nothing."
            if result.arithmetic == "float"
            else "A radius bounds the approximant's own pole or residue about the full centre that "
            "--json gives; it says nothing of the physical one."
        )
    )
