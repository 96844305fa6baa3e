"""`exactpade locate`: every pole and zero of a formula in a region."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..core.errors import InputError
from ..core.numerals import counted
from . import options as opt
from .formulas import DataDigits, Nodes, Region, Settings, read_formula, read_region, title_of
from .output import Output
from .potentials import PotentialOptions
from .queries import MAX_GRID
from .terminal import paragraph, say, table, warn_idle, working, write
from .values import Grid, grid_of

if TYPE_CHECKING:
    from ..locating.result import Located
    from ..models import Formula, Potential

# A longer formula is shown with names for its repeated parts, and one still longer is cut short.
_LONGEST_PLAIN, _LONGEST_SHOWN = 300, 2000


def locate(
    formula: Annotated[
        str | None,
        Argument(metavar="FORMULA", help='Such as "tan(z)/(z - a)". Bracket a leading minus.'),
    ] = None,
    *,
    potential: PotentialOptions,
    region: Region = None,
    settings: Settings = None,
    digits: opt.Digits = 15,
    samples: Nodes = None,
    data_digits: DataDigits = None,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    zeros: Annotated[bool, Option("--zeros", help="With --csv, list the zeros instead.")] = False,
    plot: opt.Plot = None,
    limits: opt.Limits,
) -> None:
    """Find every pole and zero of a formula, or of a potential's S, in a region, with a proof.

    With --samples, print a table of its values instead.
    """
    from ..core.limits import check_digits
    from ..locating.run import locate as locate_roots

    if (formula is None) == (potential.potential is None):
        raise InputError("give either a formula or --potential")
    model = potential.model(settings) or read_formula(formula or "", settings)
    if samples is not None:
        others = {"--region": region, "--json": as_json, "--plot": plot, "--zeros": zeros}
        if given := [name for name, value in others.items() if value]:
            raise InputError(f"give --samples or {given[0]}, not both")
        wanted = check_digits(digits if data_digits is None else data_digits, limits.max_digits)
        with working():
            text = _samples_text(model, grid_of(samples, "--samples", MAX_GRID), wanted, as_csv)
        write(text)
        return
    warn_idle("--samples", data_digits=data_digits is not None)
    warn_idle("--csv", zeros=zeros and not as_csv)
    if as_json and as_csv:
        raise InputError("give --json or --csv, not both")
    title = title_of(", ".join([formula or f"V = {potential.potential}", *(settings or [])]))
    output = Output("", as_json=as_json, plot=plot, title=title)
    with working():
        found = locate_roots(model, **read_region(region), digits=digits, **limits.keywords)
    output.give(
        found,
        lambda: write(found.to_csv(zeros=zeros)) if as_csv else show_located(found),
        "portrait.draw_portrait",
    )


def show_located(found: "Located") -> None:
    """Print the discs, and what is proved of them."""
    paragraph(_heading(found.formula))
    say("")
    if rows := found.rows():
        table(["", found.formula.variable, "radius\n(proved)"], rows)
        say("")
    paragraph(f"Proved: just {found.summary()}.")
    if short := sum(len(pole.short_of_digits) for pole in found.poles):
        paragraph(f"Without the {found.digits} digits asked for: {counted(short, 'coefficient')}.")


def _heading(model: "Formula | Potential") -> str:
    from ..models import Potential
    from ..trusted.formula.writer import write as write_formula

    text = model.text
    if not isinstance(model, Potential) and len(text) > _LONGEST_PLAIN:
        text = min(text, write_formula(model._formula(), brief=True), key=len)
    text = text if len(text) <= _LONGEST_SHOWN else title_of(text)
    if not isinstance(model, Potential):
        return f"formula: {text}"
    settings = (f"{name} = {value}".replace("'", "") for name, value in model._settings().items())
    return f"potential: {text}, with {', '.join(settings)}"


def _samples_text(model: "Formula | Potential", grid: Grid, digits: int, as_csv: bool) -> str:
    """Write x, Re and Im. A node with no short decimal is rounded first, and is then exact."""
    from ..core.numerals import format_real
    from ..core.samples import Measurements
    from ..oracle.nodes import even_nodes

    nodes = even_nodes(*grid)
    samples = model.samples(nodes, digits=digits)
    is_real, name = not any(node.im for node in nodes), model.variable
    rows = [[name] if is_real else [f"{name}_re", f"{name}_im"]]
    if isinstance(samples, Measurements):
        channels = samples.channels
        rows[0] += [f"{element}_{part}" for element in samples.names for part in ("re", "im")]
    else:
        channels = (samples.values,)
        rows[0] += ["re", "im"]
    for node, *values in zip(nodes, *channels, strict=True):
        numbers = [node.re] if is_real else [node.re, node.im]
        numbers += [part for value in values for part in value.key()]
        rows.append(list(map(format_real, numbers)))
    lines = "".join(("," if as_csv else " ").join(row) + "\n" for row in rows)
    return lines if as_csv else f"# {lines}"
