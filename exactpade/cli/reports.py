"""The tables of the commands other than `poles`."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from ..core.numerals import brief
from .digits import exact_text, phase_line, radius_text, rough, trusted, whole_disc
from .terminal import paragraph, say, table

if TYPE_CHECKING:
    from ..workflows.check import Audit
    from ..workflows.enclose import TruePoleEnclosure
    from ..workflows.precision import PrecisionStudy
    from ..workflows.trajectories import Sweep
    from ..workflows.verify import Verification

# Rows shown of a long trajectory, and failed claims listed, before the rest are counted.
_MAX_ROWS = 12


def show_verification(found: Verification) -> None:
    """Print each claim that failed, then the verdict."""
    failures = sorted(found.failures, key=lambda finding: finding.verdict)
    for finding in failures[:_MAX_ROWS]:
        paragraph(
            f"{finding.verdict}: {finding.claim}"
            + (f": {finding.detail}" if finding.detail else "")
        )
    if len(failures) > _MAX_ROWS:
        say(f"and {len(failures) - _MAX_ROWS} more claims fail")
    for assumption in found.assumptions:
        paragraph(f"Assumed: {assumption}")
    if found.estimates:
        paragraph(f"Only estimates or remarks, not checked: {', '.join(found.estimates)}")
    counts = Counter(finding.verdict for finding in found.findings)
    summary = ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))
    say(f"{'VERIFIED' if found else 'REFUSED'}: claims: {summary}")


def show_enclosure(found: TruePoleEnclosure, parity: bool) -> None:
    """Print the hypothesis, then what follows from it."""
    paragraph(f"Hypothesis: {found.hypothesis}.")
    paragraph(phase_line(found.phase, parity))
    nodes = [brief(node.exact_value()) for node in found.nodes_used]
    paragraph(f"nodes used ({len(nodes)}): {', '.join(nodes)}")
    function = "the sampled function" + (", after the parity change," if parity else "")
    say(f"\nIf the hypothesis holds, it is proved that {function} has")
    paragraph(f"pole    {whole_disc(found.position)}", indent="  ")
    paragraph(f"residue {whole_disc(found.residue)}", indent="  ")


def show_audit(audit: Audit) -> None:
    """Print each claim's digits, and what is missing."""
    paragraph(phase_line(audit.reference.phase, audit.reference.parity))
    say("")
    verdicts = {True: "yes", False: "no", None: "-"}
    rows = (
        [
            trusted(claim.position, 0, 15),
            claim.pole.kind if claim.pole else "EXTRA",
            str(claim.digits),
            "-" if claim.residue_digits is None else str(claim.residue_digits),
            rough(claim.error),
            rough(claim.pole.condition if claim.pole else None),
            verdicts[claim.within_doubles],
        ]
        for claim in audit.claims
    )
    table(
        [
            "claimed pole",
            "kind",
            "digits",
            "residue\ndigits",
            "error",
            "condition",
            "fair for\ndoubles",
        ],
        rows,
    )
    for pole in audit.missing:
        say(f"missing: {trusted(pole.position, 0, 15)} ({pole.kind})")
    missing, extra = len(audit.missing), len(audit.extra)
    say(f"\n{len(audit.claims)} claims: {missing} poles missing, {extra} extra.")
    say("Digits are proved, against the approximant's own poles. Kind and fairness are estimates.")


def show_precision(study: PrecisionStudy, *, everything: bool) -> None:
    """Print what the leading poles need, and the most that any pole needs."""
    say(f"Digits needed for {study.digits} correct digits in each pole")
    paragraph(phase_line(study.reference.phase, study.reference.parity))
    say("")
    names = ("paper_digits", "stable_digits", "proof_digits", "data_digits")
    shown = sorted(
        study.poles if everything else study.leading_poles, key=lambda n: n.pole.condition
    )
    rows = [
        [trusted(needs.pole.position, 0, 6), needs.pole.kind]
        + [str(getattr(needs, name) or "-") for name in names]
        + [f"{needs.paper_in_doubles:.1f}", f"{needs.stable_in_doubles:.1f}"]
        for needs in shown
    ]
    columns = [[getattr(needs, name) for needs in study.poles] for name in names]
    rows.append(
        [f"all {len(study.poles)} poles", "", *("-" if None in c else str(max(c)) for c in columns)]
    )
    working = [f"working:\n{name}" for name in ("PADE_II", "stable", "proof")]
    table(
        ["pole", "kind", *working, "data\n(estimate)", "doubles give:\nPADE_II", "\nstable"], rows
    )
    answers = [
        "yes" if ok else "no" for ok in (study.doubles_suffice, study.doubles_suffice_for_paper)
    ]
    say("")
    paragraph(
        f"Do doubles suffice for {study.digits} digits of the {len(study.leading_poles)} leading "
        f"poles? By the stable method: {answers[0]}. By PADE_II's algorithm: {answers[1]}; in "
        f"doubles it misses its input by {rough(study.paper_misfit_in_doubles)}."
    )


def show_sweep(sweep: Sweep, digits: int, *, everything: bool) -> None:
    """Print each trajectory; of a long one, evenly spaced points and every ambiguous link."""
    say(
        f"{len(sweep.parameters)} slices ({len(sweep.failures)} failed, {sweep.reused} reused), "
        f"{len(sweep.trajectories)} trajectories"
    )
    for number, trajectory in enumerate(sweep.trajectories, 1):
        points = trajectory.points
        stride = 1 if everything else -(-len(points) // (2 * _MAX_ROWS))
        shown = [
            p for k, p in enumerate(points) if k % stride == 0 or p.ambiguous or p is points[-1]
        ]
        folded = f" ({len(shown)} shown; --all shows every one)" if len(shown) < len(points) else ""
        say(f"\nTrajectory {number}: {len(points)} points{folded}")
        rows = (
            [
                exact_text(point.parameter),
                trusted(point.position, point.uncertainty, min(digits, 12)),
                rough(point.uncertainty),
                radius_text(point.position),
                trusted(point.residue, point.residue_uncertainty, min(digits, 6)),
                "ambiguous" if point.ambiguous else "",
            ]
            for point in shown
        )
        headings = ["parameter", "pole", "uncertainty\n(estimate)", "radius\n(proved)", "residue"]
        if any(point.ambiguous for point in shown):
            headings.append("link")
        table(headings, rows)
    for failure in sweep.failures:
        paragraph(f"failed at {exact_text(failure.parameter)}: {failure.message}")
