"""The claims of a true-pole enclosure, to and from JSON."""

from dataclasses import replace

from ...core.numerals import format_real
from ...core.samples import error_bounds
from ..document import (
    FORMATS,
    Json,
    bounds_json,
    errors_json,
    point_json,
    problem_json,
    read_errors,
    read_problem,
)
from ..fields import Field
from .claims import MAX_PIVOTS, Hypothesis, Noise, TruePoleClaims, Weighting


def true_pole_json(claims: TruePoleClaims) -> Json:
    """Write a true-pole enclosure's claims."""
    hypothesis, weighting, noise = claims.hypothesis, claims.weighting, claims.noise
    version = 0 if weighting is None else 1 if weighting.pivots else 2
    document: Json = {"format": FORMATS[version], "statement": "true-pole"}
    if hypothesis.poles == 1:
        document |= bounds_json(claims.poles[0])
    if weighting:
        document["poles"] = list(map(bounds_json, claims.poles))
    document["hypothesis"] = {
        "centre": point_json(hypothesis.centre),
        "radius": format_real(hypothesis.radius),
        "bound": format_real(hypothesis.bound),
        **({"poles": hypothesis.poles} if weighting else {}),
    }
    document["data_error"] = errors_json(claims.data_error)
    if noise:
        document["sigma"] = errors_json(noise.sigma)
        document["confidence"] = format_real(noise.confidence)
        document["from_data"] = noise.from_data
    if weighting:
        document["weights"] = {
            "guesses": list(map(point_json, weighting.guesses)),
            "centres": list(map(point_json, weighting.centres)),
            "size": format_real(weighting.size),
            "scales": errors_json(weighting.scales),
            "pivots": list(weighting.pivots),
        }
    return document | {"samples_used": list(claims.used), **problem_json(claims.problem)}


def read_true_pole(
    document: Field, max_points: int | None, max_digits: int | None
) -> TruePoleClaims:
    """Read what a document claims, without judging whether it is true."""
    weighted, stated = document["format"].value != FORMATS[0], document["hypothesis"]
    problem = read_problem(document, "ball", max_points, weighted=weighted)
    count = stated["poles"].count(1) if weighted else 1
    claims = TruePoleClaims(
        problem,
        Hypothesis(
            stated["centre"].point(), stated["radius"].real(), stated["bound"].real(), count
        ),
        read_errors(document["data_error"], len(problem)) or error_bounds(0, len(problem)),
        tuple(item.count() for item in document["samples_used"].items(most=len(problem))),
    )
    if not weighted:
        return replace(claims, poles=(document.bounds(),))
    return replace(
        claims,
        poles=tuple(pole.bounds() for pole in document["poles"].items(exactly=count)),
        noise=_read_noise(document, len(problem)),
        weighting=_read_weighting(document["weights"], count, len(claims.used)),
        headline=document.bounds() if count == 1 else None,
    )


def _read_noise(document: Field, samples: int) -> Noise | None:
    if (sigma := read_errors(document.get("sigma"), samples)) is None:
        return None
    from_data = document["from_data"].of(bool, "true or false")
    return Noise(sigma, document["confidence"].real(), from_data)


def _read_weighting(weights: Field, poles: int, used: int) -> Weighting:
    if not used or (scales := read_errors(weights["scales"], used)) is None:
        raise weights["scales"].fail("expected a scale for each sample used, and at least one")
    return Weighting(
        tuple(guess.point() for guess in weights["guesses"].items(exactly=poles)),
        scales,
        weights["size"].real(),
        tuple(pivot.count() for pivot in weights["pivots"].items(most=MAX_PIVOTS)),
        tuple(centre.point() for centre in weights["centres"].items(exactly=poles)),
    )
