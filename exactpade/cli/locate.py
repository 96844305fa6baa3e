"""`exactpade locate`: every pole and zero of a formula in a region."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError
from ..core.numerals import excerpt
from . import options as opt
from .output import Output
from .queries import MAX_GRID
from .terminal import paragraph, say, table, warn_idle, working, write
from .values import Grid, grid_of, region_of

if TYPE_CHECKING:
    from ..models import Formula
    from ..oracle.locate.result import Located

Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Give a name in the formula a value; repeatable."),
]
Region = Annotated[
    str | None,
    Option(
        metavar="KIND:WHERE", help="Where to look: disc:CENTRE,RADIUS or rectangle:CORNER,CORNER."
    ),
]


def locate(
    formula: Annotated[
        str,
        Argument(metavar="FORMULA", help='Such as "tan(z)/(z - a)". Bracket a leading minus.'),
    ],
    *,
    region: Region = None,
    settings: Settings = None,
    digits: opt.Digits = 15,
    samples: Annotated[
        str | None,
        Option(metavar="LO:HI:COUNT", help="Print a table of the formula's values instead."),
    ] = None,
    data_digits: Annotated[
        int | None, Option(metavar="D", help="Digits of each value of --samples; 15 by default.")
    ] = None,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    zeros: Annotated[bool, Option("--zeros", help="With --csv, list the zeros instead.")] = False,
    plot: opt.Plot = None,
    limits: opt.Limits,
) -> None:
    """Find every pole and zero of a formula in a region, with a proof."""
    from ..core.limits import check_digits
    from ..oracle.locate.run import locate as locate_roots

    model = read_formula(formula, settings)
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
    output = Output("", as_json=as_json, plot=plot, title=title_of(formula))
    with working():
        found = locate_roots(model, **read_region(region), digits=digits, **limits.keywords)
    output.give(
        found,
        lambda: write(found.to_csv(zeros=zeros)) if as_csv else show_located(found),
        "portrait.draw_portrait",
    )


def title_of(formula: str) -> str:
    """Shorten a formula to head a figure."""
    return formula if len(formula) < 70 else f"{formula[:66]} ..."


def read_formula(text: str, settings: list[str] | None) -> "Formula":
    """Return the formula with the values of `--set`."""
    from ..models import Formula

    values: dict[str, str] = {}
    for setting in settings or []:
        name, sign, value = (part.strip() for part in setting.partition("="))
        if not (name and sign and value):
            raise InputError(f"--set must be NAME=VALUE, not {excerpt(setting)}")
        if values.setdefault(name, value) != value:
            raise InputError(f"--set gives {excerpt(name)} two values")
    return Formula(text, **values)


def read_region(text: str | None) -> dict[str, Any]:
    """Return `--region` as the library's argument."""
    if text is None:
        raise InputError("give --region disc:CENTRE,RADIUS or --region rectangle:CORNER,CORNER")
    return region_of(text, "disc", "rectangle")


def show_located(found: "Located") -> None:
    """Print the discs, and what is proved of them."""
    if rows := found.rows():
        table(["", found.formula.variable, "radius\n(proved)"], rows)
        say("")
    paragraph(f"Proved: just {found.summary()}.")


def _samples_text(model: "Formula", grid: Grid, digits: int, as_csv: bool) -> str:
    """Write x, Re and Im. A node with no short decimal is rounded first, and is then exact."""
    from ..core.numerals import format_real
    from ..oracle.nodes import even_nodes

    nodes = even_nodes(*grid)
    values = model.samples(nodes, digits=digits).values
    is_real, name = not any(node.im for node in nodes), model.variable
    rows = [[name, "re", "im"] if is_real else [f"{name}_re", f"{name}_im", "re", "im"]]
    for node, value in zip(nodes, values, strict=True):
        rows.append(list(map(format_real, (*node.key()[: 2 - is_real], *value.key()))))
    lines = [("," if as_csv else " ").join(row) + "\n" for row in rows]
    return "# " * (not as_csv) + "".join(lines)
