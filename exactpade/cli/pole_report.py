"""The printed form of a reconstruction."""

from collections import Counter

from ..formats.readable import exact_text, radius_text, rough, trusted, whole_disc
from ..result import Reconstruction
from ..surface import Pole
from .output import show_input
from .pole_table import show_pole_table
from .terminal import paragraph, say, table

# Poles shown when none is labelled true.
_CANDIDATES = 3


def digits_shown(result: Reconstruction) -> int:
    """Return the most digits that this result's arithmetic can vouch for."""
    return 15 if result.arithmetic == "float" else result.digits


def show_poles(result: Reconstruction, *, everything: bool) -> None:
    """Print the true poles first, and fold the rest unless `everything` is asked for."""
    say(
        "{} samples, degrees {}/{}, {} arithmetic".format(
            len(result.samples), *result.degrees, result.arithmetic
        )
    )
    show_input(result)
    for note in result.notes:
        paragraph(f"note: {note}")
    true = list(result.true_poles)
    rest = sorted((p for p in result.poles if p.kind != "true"), key=lambda p: -p.significance)
    count = len(rest) if everything else 0 if true else _CANDIDATES
    shown, folded = true + rest[:count], rest[count:]
    say("")
    if not true:
        say(
            "No pole is labelled true." + (" The likeliest are:" if folded else "")
            if rest
            else "No poles."
        )
    repeats = max(Counter(result.samples.values).values())
    if rest and not true and 2 * repeats > len(result.samples):
        say(f"{repeats} values are equal, and can outvote the others; leave them out with --range.")
    if shown:
        show_pole_table(shown, digits_shown(result), with_reasons=everything)
    if folded:
        kinds = ", ".join(
            f"{n} {kind}" for kind, n in sorted(Counter(p.kind for p in folded).items())
        )
        say(f"{len(folded)} more poles ({kinds}) and {len(result.zeros)} zeros: --all shows them.")
    if everything and result.zeros:
        say("")
        _show_zeros(result)
    if shown:
        _show_data_error(result, shown)
        _show_legend(result)


def _show_zeros(result: Reconstruction) -> None:
    columns = 2 if result.arithmetic == "float" else 3
    rows = (
        [trusted(z.position, 0, digits_shown(result)), str(z.multiplicity), radius_text(z.position)]
        for z in result.zeros
    )
    table(["zero of the approximant", "order", "radius (proved)"][:columns], rows)


def _show_data_error(result: Reconstruction, poles: list[Pole]) -> None:
    if not any(pole.under_data_error or pole.data_error_advice for pole in poles):
        return
    say("\nUnder the data error (proved for every data set within it):")
    for number, pole in enumerate(poles, 1):
        if (bounds := pole.under_data_error) is not None:
            paragraph(f"{number}: pole {whole_disc(bounds.position)}", indent="  ")
            paragraph(f"residue {whole_disc(bounds.residue)}", indent="     ")
        elif (advice := pole.data_error_advice) is not None:
            text = f"{number}: not proved: {advice.reason}."
            if advice.largest_error:
                text += (
                    f" The largest error that can be proved is {exact_text(advice.largest_error)}."
                )
            if advice.narrower_range:
                text += " It is provable with --range {}:{}".format(
                    *map(exact_text, advice.narrower_range)
                )
            paragraph(text, indent="  ")


def _show_legend(result: Reconstruction) -> None:
    say("")
    paragraph(
        f"Kind and uncertainty are estimates, for noise of {rough(result.noise_level)} in the "
        "samples, and values are rounded to the uncertainty. "
        + (
            "Float arithmetic proves nothing."
            if result.arithmetic == "float"
            else "A radius bounds the approximant's own pole or residue about the full centre that "
            "--json gives; it says nothing of the physical one."
        )
    )
