"""`exactpade enclose`: the poles of the sampled function itself."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..core.errors import InputError
from ..core.numerals import brief, excerpt
from ..results.readable import phase_line
from ..results.units import Quantities
from ..trusted.true_pole.claims import DEFAULT_CONFIDENCE, MAX_WEIGHTED_POINTS
from . import options as opt
from .enclose_proposal import show_proposals
from .output import Output, show_notes, show_reading
from .pole_table import show_discs
from .reading import DataError, File, Reading, Sigma
from .terminal import paragraph, say, warn_idle, working
from .values import region_of

if TYPE_CHECKING:
    from ..core.samples import Samples
    from ..enclosing.enclose import TruePoleEnclosure

# More nodes than this are counted, and not listed.
_MAX_LISTED = 60


def enclose(
    file: File,
    *,
    region: Annotated[
        str | None,
        Option(metavar="disc:CENTRE,RADIUS", help="Where S is analytic, but for --poles."),
    ] = None,
    disc: opt.Older = None,
    bound: Annotated[
        str | None, Option(metavar="M", help="A bound on |S*exp(-i*phase)| on its rim.")
    ] = None,
    poles: Annotated[int, Option(metavar="N", help="The number of poles.")] = 1,
    data_error: DataError = None,
    sigma: Sigma = None,
    confidence: Annotated[
        str | None,
        Option(metavar="P", help="With --sigma, the least chance that no disc misses; 0.999."),
    ] = None,
    from_data: Annotated[
        bool,
        Option("--from-data", help="With --sigma: the hypothesis was chosen from these samples."),
    ] = False,
    propose: Annotated[
        bool,
        Option("--propose", help="Prove nothing: suggest a disc and a bound from a fit."),
    ] = False,
    phasing: opt.Phasing,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    reading: Reading,
    max_points: opt.MaxPoints = None,
) -> None:
    """Enclose the poles of the sampled function itself, under your hypothesis."""
    from ..enclosing.enclose import enclose as enclose_poles
    from ..enclosing.proposal import propose_hypotheses

    if propose and bound is not None:
        raise InputError("--propose suggests the bound; give one or the other")
    if propose and poles != 1:
        raise InputError("--propose suggests the number of poles; give --poles or --propose")
    if region is not None:
        if disc is not None:
            raise InputError("give --region or --disc, not both")
        disc = region_of(region, "disc")["disc"]
    if not propose and None in (disc, bound):
        raise InputError("--region and --bound are needed; --propose suggests them from a fit")
    if disc is not None and disc.count(",") != 1:
        raise InputError(f"the disc must be CENTRE,RADIUS, not {excerpt(disc)}")
    output = Output(file, as_json=as_json, as_csv=as_csv)
    if confidence is not None and sigma is None:
        raise InputError("--confidence needs --sigma; under --data-error alone no disc can miss")
    if sigma is None:
        warn_idle("--sigma", from_data=from_data)
    with working():
        limit = max(max_points or 0, MAX_WEIGHTED_POINTS)
        repeats = (data_error, sigma) != (None, None)
        samples = reading.samples(file, limit, repeats=repeats, data_error=data_error, sigma=sigma)
    if propose:
        with working():
            proposals = propose_hypotheses(
                samples, disc=disc, max_points=max_points, **phasing.keywords
            )
        show_proposals(proposals, samples, as_json=as_json, as_csv=as_csv)
        return
    with working():
        if samples.data_error is None and samples.sigma is None:
            say("warning: without --data-error, the samples are assumed exact", error=True)
        found = enclose_poles(
            samples,
            disc=disc,
            bound=bound,
            poles=poles,
            confidence=DEFAULT_CONFIDENCE if confidence is None else confidence,
            from_data=from_data,
            max_points=max_points,
            **phasing.keywords,
        )
    output.give(found, lambda: show_enclosure(found, samples, phasing.parity))


def show_enclosure(found: "TruePoleEnclosure", samples: "Samples", parity: bool) -> None:
    """Print the hypothesis, then what follows from it."""
    show_reading(samples.reading)
    show_notes(samples.notes)
    paragraph(f"Hypothesis: {found.hypothesis}.")
    paragraph(phase_line(found.phase, parity))
    nodes = [brief(node.exact_value()) for node in found.nodes_used]
    listed = ", ".join(nodes) if len(nodes) <= _MAX_LISTED else f"from {nodes[0]} to {nodes[-1]}"
    paragraph(f"nodes used ({len(nodes)}): {listed}")
    say("")
    if found.confidence is None:
        function = "the sampled function" + (", after the parity change," if parity else "")
        say(f"If the hypothesis holds, it is proved that {function} has")
    else:
        paragraph(f"It is proved that, {found.statement}.")
    show_discs(enumerate(found.poles, 1), Quantities.of(found))
