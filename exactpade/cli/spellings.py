"""How options may be written: under older names, which no help shows, or more than once."""

from copy import copy
from typing import Any

# For each command, today's flag and its older name. An older flag whose value has another meaning
# is not here: it is a hidden option of its command.
OLDER_NAMES = {
    "poles": {"--add-noise": "--noise"},
    "check": {"--target-digits": "--digits"},
    "precision": {"--target-digits": "--digits"},
    "conform": {"--working-digits": "--digits"},
}


def accept_older_names(command: Any, parser: Any, context: Any) -> None:
    """Teach a command's parser the older names, and leave its help as it is."""
    names = OLDER_NAMES.get(command.name, {})
    for parameter in command.params:
        if older := [names[flag] for flag in parameter.opts if flag in names]:
            twin = copy(parameter)
            twin.opts = older
            twin.add_to_parser(parser, context)


def repeated_options(command: Any, context: Any, arguments: list[str]) -> dict[str, list[Any]]:
    """Return the values of each option that takes one, but was given different ones."""
    collecting = copy(command)
    collecting.params = [copy(parameter) for parameter in command.params]
    single = [p for p in collecting.params if p.param_type_name == "option" and not p.multiple]
    for option in single:
        option.multiple = True
    given = collecting.make_parser(context).parse_args(arguments)[0]
    listed = {"/".join([o.opts[0], *o.secondary_opts]): given.get(o.name, ()) for o in single}
    return {flag: values for flag, values in listed.items() if len(set(values)) > 1}
