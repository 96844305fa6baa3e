"""`exactpade enclose`: the pole of the sampled function itself."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..core.errors import InputError
from ..core.numerals import brief
from ..formats.readable import phase_line, whole_disc
from . import options as opt
from .output import Output, show_reading
from .reading import DataError, File, Reading
from .terminal import paragraph, say, working

if TYPE_CHECKING:
    from ..workflows.enclose import TruePoleEnclosure


def enclose(
    file: File,
    *,
    disc: Annotated[
        str, Option(metavar="CENTRE,RADIUS", help="A disc in which S has just one, simple, pole.")
    ],
    bound: Annotated[str, Option(metavar="M", help="A bound on |S*exp(-i*phase)| on its rim.")],
    data_error: DataError = None,
    phasing: opt.Phasing,
    as_json: opt.Json = False,
    reading: Reading,
    max_points: opt.MaxPoints = None,
) -> None:
    """Enclose the pole of the sampled function itself, under your hypothesis."""
    from ..workflows.enclose import enclose as enclose_pole

    centre, _, radius = disc.rpartition(",")
    if not centre:
        raise InputError(f"--disc must be CENTRE,RADIUS, not {disc[:60]!r}")
    with working():
        samples = reading.samples(file, max_points, data_error=data_error)
        if samples.data_error is None:
            say("warning: without --data-error, the samples are assumed exact", error=True)
        found = enclose_pole(
            samples,
            centre=centre,
            radius=radius,
            bound=bound,
            max_points=max_points,
            **phasing.keywords,
        )
    Output(file, as_json=as_json).give(
        found, lambda: show_enclosure(found, samples.reading, phasing.parity)
    )


def show_enclosure(found: "TruePoleEnclosure", reading: str, parity: bool) -> None:
    """Print the hypothesis, then what follows from it."""
    show_reading(reading)
    paragraph(f"Hypothesis: {found.hypothesis}.")
    paragraph(phase_line(found.phase, parity))
    nodes = [brief(node.exact_value()) for node in found.nodes_used]
    paragraph(f"nodes used ({len(nodes)}): {', '.join(nodes)}")
    function = "the sampled function" + (", after the parity change," if parity else "")
    say(f"\nIf the hypothesis holds, it is proved that {function} has")
    paragraph(f"pole    {whole_disc(found.position)}", indent="  ")
    paragraph(f"residue {whole_disc(found.residue)}", indent="  ")
