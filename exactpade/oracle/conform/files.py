"""The suite as plain files, for test suites that have no Python."""

import os
from pathlib import Path

from ...core.errors import InputError
from ...core.text import write_files
from .suite import VERSION, Suite

_ABOUT = "about-conform.txt"
_LAYOUT = """\
exactpade's conformance problems: set {version}, {digits} working digits, {spare} spare points
sha256 {digest}

index.txt     a row for each case: NAME, samples, rows in its answer, other poles allowed
NAME.dat      a row for each sample: Re x, Im x, Re S, Im S
NAME.answer   a row for each pole: Re p, Im p, Re residue, Im residue, tolerance of the pole,
              tolerance of the residue (-1 if it is not compared). No poles: an empty file.

Match poles one to one. A tolerance bounds the modulus of the error. A multiple pole is listed as
often as its order. Other poles allowed: "none"; "doublets", which rounding adds and whose residues
near the nodes are negligible; or "any". N samples never allow more than N/2 poles in all.
"""


def export(suite: Suite, folder: Path) -> int:
    """Write the cases that are decisive at the suite's digits, and return how many they are."""
    cases = [case for case in suite.cases if case.is_decisive]
    files = {
        _ABOUT: _LAYOUT.format(
            version=VERSION, digits=suite.digits, spare=suite.spare_points, digest=suite.digest
        ),
        "index.txt": "".join(f"{c.name} {len(c.nodes)} {len(c.poles)} {c.others}\n" for c in cases),
    }
    for case in cases:
        files |= {f"{case.name}.dat": case.input_text(), f"{case.name}.answer": case.answer_text()}
    taken = [name for name in files if os.path.exists(folder / name)]
    if taken and _ABOUT not in taken:
        raise InputError(f"{folder / taken[0]} exists, and is not from an earlier export")
    write_files({folder / name: text for name, text in files.items()})
    return len(cases)
