"""The verdict on one claim."""

from dataclasses import dataclass
from typing import Literal

from flint import acb

from ..core.disc import Disc, holds, misses

Verdict = Literal["proved", "refuted", "unproved"]


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim, which is named by its place in the result file."""

    claim: str
    verdict: Verdict
    detail: str = ""


def judge_equal(claim: str, stated: object, true: object) -> Finding:
    """Judge a claim whose true value is known exactly."""
    if stated == true:
        return Finding(claim, "proved")
    return Finding(claim, "refuted", f"it is {true}, not {stated}")


def judge_disc(claim: str, disc: Disc, ball: acb) -> Finding:
    """Judge a disc against a ball that holds the true value."""
    if holds(disc, ball):
        return Finding(claim, "proved")
    if misses(disc, ball):
        return Finding(claim, "refuted", "the true value lies outside the disc")
    return Finding(claim, "unproved", "the true value is too close to the disc's rim to tell")
