"""Proves a saved result's discs under a data error again."""

from collections.abc import Iterator

from flint import ctx

from ...core.definitions import AnySeries
from ...core.disc import holds, misses
from ...core.errors import NotProvedError
from ...core.problem import Problem
from ...core.solution import PoleBounds
from ..findings import Finding
from ..series.data_error import check_series_errors
from .claims import EnclosureClaims
from .data_error import Response
from .residues import principal_parts
from .roots import Factorisation


def check_data_error(
    claims: EnclosureClaims, factors: Factorisation, sum_bits: int
) -> Iterator[Finding]:
    """Yield a finding for each pole that has discs under the data error."""
    stated = [(k, claim) for k, claim in enumerate(claims.under_data_error) if claim is not None]
    if not stated:
        return
    if isinstance(claims.problem, AnySeries):
        yield from check_series_errors(claims, claims.problem)
        return
    residues = [part[0] for part in principal_parts(factors, claims.problem.phase, ctx.prec)]
    pending: dict[str, tuple[int, PoleBounds]] = {}
    for index, claim in stated:
        place, own = f"poles[{index}].under_data_error", claims.solution.poles[index].position
        found = [k for k, pole in enumerate(factors.poles) if holds(own, pole.box)]
        if len(found) != 1:
            yield Finding(place, "unproved", "the pole that it is about is not proved")
        elif misses(claim.position, factors.poles[found[0]].box) or misses(
            claim.residue, residues[found[0]]
        ):
            yield Finding(place, "refuted", "it fails for the samples themselves")
        else:
            pending[place] = found[0], claim
    reasons = dict.fromkeys(pending, "the file states no data error")
    try:
        for response in _responses(claims, factors, sum_bits):
            reasons = _doubts(response, claims, {place: pending[place] for place in reasons})
            if not reasons:
                break
    except NotProvedError as failure:
        reasons = dict.fromkeys(reasons, str(failure))
    for place in pending:
        yield Finding(place, "unproved" if place in reasons else "proved", reasons.get(place, ""))


def _responses(claims: EnclosureClaims, factors: Factorisation, bits: int) -> Iterator[Response]:
    """Use the file's anchor. A file without one was proved from a node of the most influence."""
    if claims.data_error is None or not isinstance(problem := claims.problem, Problem):
        return
    yield (first := Response(problem, factors, ctx.prec, anchor=claims.anchor, sum_bits=bits))
    for anchor in first.most_influential[1:] if claims.anchor is None else ():
        yield Response(problem, factors, ctx.prec, anchor=anchor, sum_bits=bits)


def _doubts(
    response: Response, claims: EnclosureClaims, pending: dict[str, tuple[int, PoleBounds]]
) -> dict[str, str]:
    """Return the reason for each claim that this response does not prove."""
    try:
        perturbation = response.under(claims.data_error or ())
    except NotProvedError as failure:
        return dict.fromkeys(pending, str(failure))
    reasons = {}
    for place, (index, claim) in pending.items():
        try:
            if not perturbation.confirms(index, claim):
                reasons[place] = "the discs differ from those that can be proved"
        except NotProvedError as failure:
            reasons[place] = str(failure)
    return reasons
