"""Spellings that earlier releases taught. They still work, but no help shows them."""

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
