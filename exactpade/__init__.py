"""Type-II Padé reconstruction with certified poles, zeros and residues.

Start with `reconstruct`. `exactpade.models`, `exactpade.testing` and `exactpade.plots` are
imported separately.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .core.disc import Disc
    from .core.errors import (
        ExactPadeError,
        ExactPadeWarning,
        HypothesisError,
        InputError,
        LimitError,
        NotProvedError,
    )
    from .core.samples import Samples
    from .formats.out_pade import read_out_pade
    from .formats.reader import read_table
    from .reconstruction import reconstruct
    from .result import Pole, Reconstruction
    from .workflows.check import check
    from .workflows.enclose import enclose
    from .workflows.load import load
    from .workflows.precision import precision_study
    from .workflows.sweep import sweep, sweep_table
    from .workflows.verify import verify

__version__ = "0.1.0"
__all__ = [
    "Disc",
    "ExactPadeError",
    "ExactPadeWarning",
    "HypothesisError",
    "InputError",
    "LimitError",
    "NotProvedError",
    "Pole",
    "Reconstruction",
    "Samples",
    "check",
    "enclose",
    "load",
    "precision_study",
    "read_out_pade",
    "read_table",
    "reconstruct",
    "sweep",
    "sweep_table",
    "verify",
]

# Names are imported on first use, so that `verify` runs without loading any search code.
_HOMES = {
    "core.disc": "Disc",
    "core.errors": (
        "ExactPadeError ExactPadeWarning HypothesisError InputError LimitError NotProvedError"
    ),
    "core.samples": "Samples",
    "formats.out_pade": "read_out_pade",
    "formats.reader": "read_table",
    "reconstruction": "reconstruct",
    "result": "Pole Reconstruction",
    "workflows.check": "check",
    "workflows.enclose": "enclose",
    "workflows.load": "load",
    "workflows.precision": "precision_study",
    "workflows.sweep": "sweep sweep_table",
    "workflows.verify": "verify",
}


def __getattr__(name: str) -> Any:
    if name in ("models", "plots", "testing"):
        return importlib.import_module(f".{name}", __name__)
    for home, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(importlib.import_module(f".{home}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module 'exactpade' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
