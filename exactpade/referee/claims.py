"""Compares each claim of an enclosure with what has been proved (section 6)."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

from .arithmetic import IMAGINARY, ZERO, Ball, Exact, Hopeless, Undecided, exp
from .document import (
    MAX_DIGITS,
    MAX_POINTS,
    ClaimedRoot,
    Disc,
    Member,
    NoClaim,
    read_function,
    read_roots,
)
from .function import Ratio, factors
from .polynomials import principal_part
from .roots import Root, enclose, rational_roots, require_disjoint

# The members that the format calls estimates or remarks. Any other may be a claim.
_REMARKS = (
    "condition uncertainty residue_condition residue_uncertainty significance kind reason notes "
    "data_error_advice survival noise_level noise_test warnings reported sweep assumes "
    "remarks suggests_fit node_quantity value_quantity"
)
_KINDS = {
    "fit": "a fit",
    "true-pole": "an enclosure of true poles",
    "cross-section": "a cross section",
    "lifetimes": "lifetimes",
    "max-error": "a largest error",
}
# Up to this many data, exact arithmetic is cheap enough to try whenever balls keep failing.
_FEW = 24


class Finding(NamedTuple):
    claim: str
    holds: bool | None
    """True if proved, False if refuted, and None if neither."""
    detail: str = ""

    @property
    def verdict(self) -> str:
        return {True: "proved", False: "refuted", None: "unproved"}[self.holds]


@dataclass(frozen=True)
class Report:
    findings: tuple[Finding, ...]
    unchecked: tuple[str, ...]
    """The places of claims of other kinds, and of unknown members."""
    remarks: tuple[str, ...]
    """The names of the estimates and remarks, which are not claims."""

    @property
    def verdict(self) -> str:
        verdicts = {finding.verdict for finding in self.findings}
        if "refuted" in verdicts:
            return "refuted"
        return "proved" if verdicts == {"proved"} else "unproved"

    def __bool__(self) -> bool:
        return self.verdict == "proved"


def check(document: Any, *, max_points: int | None = None, max_digits: int | None = None) -> Report:
    """Check a result's parsed JSON. A malformed one raises Malformed."""
    result = top = Member(document)
    findings = []
    try:
        if (statement := _statement(top)) != "enclosure":
            kind = _KINDS.get(statement, f"a {statement[:40]!a} result")
            findings.append(Finding("statement", None, f"the referee has no check for {kind}"))
            is_derived = top.has("approximant") and statement != "max-error"
            result = top["approximant"] if is_derived else top
        if result.has("formula_series"):
            raise NoClaim("statement", "the referee has no check for the series of a formula")
        if _statement(result) == "enclosure":
            findings += _Enclosure(result, max_points, max_digits).findings()
    except NoClaim as failure:
        findings.append(Finding(failure.args[0], None, failure.args[1]))
    unread, known = list(top.unread()), _REMARKS.split()
    unchecked = (f"{owner}.{key}" if owner else key for owner, key in unread if key not in known)
    remarks = dict.fromkeys(key for _, key in unread if key in known)
    return Report(tuple(findings), tuple(unchecked), tuple(remarks))


def _statement(result: Member) -> str:
    result["format"].choice("exactpade/1", "exactpade/2", "exactpade/3", "exactpade/4")
    return str(result["statement"].of(str))


def membership(disc: Disc, bits: int) -> Callable[[Ball, Exact | None], bool | None]:
    """Return a test of whether the disc holds a number, known as a ball and perhaps exactly."""
    centre, radius = disc.balls(bits)

    def holds(ball: Ball, exact: Exact | None) -> bool | None:
        if exact is not None and disc.scale == 0:
            step = exact - disc.centre
            return (step * step.conjugate() - disc.radius * disc.radius).re <= 0
        gap = ball - centre
        excess = gap * gap.conjugate() - radius * radius
        return True if excess.re + excess.rad <= 0 else False if excess.re > excess.rad else None

    return holds


def _equal(claim: str, claimed: object, true: object) -> Finding:
    return Finding(claim, claimed == true, f"it is {true}, not {claimed}" * (claimed != true))


class _Enclosure:
    def __init__(self, result: Member, max_points: int | None, max_digits: int | None) -> None:
        self.prefix = f"{result.place}." if result.place else ""
        self.arithmetic = result["arithmetic"].choice("ball", "exact", "float")
        if self.arithmetic == "float":
            raise NoClaim("arithmetic", "a float result is an estimate, and has no certificate")
        self.digits = result["digits_requested"].whole(1)
        if self.digits > (limit := max_digits or MAX_DIGITS):
            raise result["digits_requested"].error(f"past the limit of {limit}; see --max-digits")
        self.given = read_function(result, max_points or MAX_POINTS[self.arithmetic])
        self.degrees = [degree.whole() for degree in result["degrees"].items(2, 2)]
        self.contact = result["contact"].whole() if self.given.kind == "series" else None
        self.unattainable = [node.node() for node in result["unattainable"].items()]
        self.constant = result["constant"].disc()
        self.zeros = read_roots(result, "zeros", self.given)
        self.poles = read_roots(result, "poles", self.given)

    def findings(self) -> list[Finding]:
        """Double the precision until every claim is proved, or one is refuted."""
        given, roots = self.given, self.zeros + self.poles
        discs = [self.constant, *(disc for r in roots for disc in (r.position, *r.laurent))]
        longest = max(
            x.bit_length() for x in (*given.nodes, *given.data, *given.weights, *given.phase)
        )
        first = 128 + 8 * len(given.data + given.weights) + 4 * self.digits
        cap = 8 * first + 16 * longest + 4096
        # Balls prove no equality, and cannot pass a series' pivot that is zero by cancellation.
        exact_from = 2 if given.kind == "series" or len(given.data) <= _FEW else cap
        if any(disc.radius.is_zero() for disc in discs):
            exact_from = 1
        for attempt in count():
            bits = first << attempt
            try:
                found = list(self._attempt(bits, attempt >= exact_from))
            except Undecided as failure:
                found = [Finding(self.prefix + "poles and zeros", None, str(failure))]
                if isinstance(failure, Hopeless):
                    break
            outcomes = {finding.holds for finding in found}
            if False in outcomes or None not in outcomes or bits > cap:
                break
        return found

    def _attempt(self, bits: int, insist: bool) -> Iterator[Finding]:
        given = self.given
        exact = given.exactly if insist or given.needs_exact else None
        if exact is None:
            ratio = given.in_balls(bits)
            zeros = enclose(ratio.top, 1, self._starts(self.zeros, bits))
            poles = enclose(ratio.bottom, 1, self._starts(self.poles, bits))
        else:
            top, bottom = ([Ball.of(c, bits) for c in poly] for poly in (exact.top, exact.bottom))
            ratio = Ratio(top, bottom, exact.missed)
            zeros = self._exact_roots(exact.top, self.zeros, bits, insist)
            poles = self._exact_roots(exact.bottom, self.poles, bits, insist)
        require_disjoint(zeros + poles)
        if poles and not ratio.top:
            raise Hopeless("R is zero, but was not found in lowest terms")
        yield from self._whole_function(ratio, exact, bits)
        yield from self._positions("zeros", self.zeros, zeros, {}, bits)
        matches: dict[int, Root] = {}
        yield from self._positions("poles", self.poles, poles, matches, bits)
        for index, pole in matches.items():
            yield from self._laurent(self.poles[index], pole, ratio, exact, bits)

    def _starts(self, claimed: list[ClaimedRoot], bits: int) -> list[Ball]:
        centres = {(root.position.centre, root.position.scale): root.position for root in claimed}
        return [disc.balls(bits)[0] - Ball.of(self.given.origin, bits) for disc in centres.values()]

    def _exact_roots(
        self, poly: list[Exact], claimed: list[ClaimedRoot], bits: int, insist: bool
    ) -> list[Root]:
        roots = []
        for order, factor in enumerate(factors(poly), 1):
            own = [root for root in claimed if root.multiplicity == order]
            if insist:
                shifted = [root.position.centre - self.given.origin for root in own]
                rational, factor = rational_roots(factor, shifted)
                roots += [Root(Ball.of(t, bits), order, t) for t in rational]
                own = [root for root, t in zip(own, shifted, strict=True) if t not in rational]
            roots += enclose([Ball.of(c, bits) for c in factor], order, self._starts(own, bits))
        return roots

    def _whole_function(
        self, ratio: Ratio[Ball], exact: Ratio[Exact] | None, bits: int
    ) -> Iterator[Finding]:
        given, c0 = self.given, self.given.phase[0]
        if not all(poly[-1].is_nonzero() for poly in (ratio.top, ratio.bottom) if poly):
            raise Undecided("a leading coefficient may be zero")
        degrees = [max(len(ratio.top) - 1, 0), len(ratio.bottom) - 1]
        yield _equal(self.prefix + "degrees", self.degrees, degrees)
        if given.kind == "series":
            yield _equal(self.prefix + "contact", self.contact, len(given.data) - len(ratio.missed))
        missed = [given.nodes[j] for j in ratio.missed if given.kind == "samples"]
        right = Counter(self.unattainable) == Counter(missed)
        detail = f"R misses {len(missed)} samples, not those listed" * (not right)
        yield Finding(self.prefix + "unattainable", right, detail)
        if self.arithmetic == "exact" and (c0.is_nonzero() or given.rational_data is None):
            yield Finding(self.prefix + "arithmetic", False, "the phase or parity is not exact")
        lead, known = Ball.of(ZERO, bits), None
        if ratio.top:
            lead = ratio.top[-1] * ratio.bottom[-1].inverse() * exp(lead.like(Exact(0, -1) * c0))
        if exact and exact.top and c0.is_zero():
            known = exact.top[-1] * exact.bottom[-1].inverse()
        yield self._value(self.constant, lead, known, bits)

    def _positions(
        self,
        name: str,
        claimed: list[ClaimedRoot],
        roots: list[Root],
        matches: dict[int, Root],
        bits: int,
    ) -> Iterator[Finding]:
        """Judge the discs, and put the root of each that is proved in `matches`."""
        origin = self.given.origin
        points = [(r.ball + r.ball.like(origin), r.exact and r.exact + origin) for r in roots]
        tests = [membership(root.position, bits) for root in claimed]
        table = [[holds(*point) for point in points] for holds in tests]
        for index, (claim, row) in enumerate(zip(claimed, table, strict=True)):
            place, inside = claim.position.place, row.count(True)
            if inside < 2 and None in row:
                yield Finding(place, None, "a root is too close to the disc's rim to tell")
            elif inside != 1:
                yield Finding(place, False, f"the disc holds {inside or 'none'} of the {name}")
            elif (root := roots[row.index(True)]) in matches.values():
                yield Finding(place, False, "an earlier disc holds the same root")
            else:
                matches[index] = root
                yield Finding(place, True)
                yield _equal(f"{claim.place}.multiplicity", claim.multiplicity, root.multiplicity)
        columns = [{row[k] for row in table} for k in range(len(roots))]
        lost = sum(column <= {False} for column in columns)
        complete = False if lost else all(True in column for column in columns) or None
        yield Finding(
            f"completeness of {self.prefix}{name}", complete, f"{lost} in no disc" * (lost > 0)
        )

    def _laurent(
        self,
        claim: ClaimedRoot,
        pole: Root,
        ratio: Ratio[Ball],
        exact: Ratio[Exact] | None,
        bits: int,
    ) -> Iterator[Finding]:
        order, like = pole.multiplicity, pole.ball.like
        if len(claim.laurent) != order:
            detail = f"the order is {order}, with {len(claim.laurent)} Laurent coefficients"
            yield Finding(f"{claim.place}.higher_laurent", False, detail)
            return
        known: list[Exact | None] = [None] * order
        if exact and pole.exact:
            known[:] = principal_part(exact.top, exact.bottom, pole.exact, order)
        try:
            # The phase is 0 unless every pole is simple, and none is exact.
            factor = exp(like(IMAGINARY) * self.given.angle(pole.ball + like(self.given.origin)))
            balls = principal_part(ratio.top, ratio.bottom, pole.ball, order)
        except Undecided as failure:
            yield Finding(claim.laurent[0].place, None, str(failure))
            return
        for disc, ball, number in zip(claim.laurent, balls, known, strict=True):
            yield self._value(disc, ball * factor, number, bits)

    @staticmethod
    def _value(disc: Disc, ball: Ball, exact: Exact | None, bits: int) -> Finding:
        holds = membership(disc, bits)(ball, exact)
        details = {
            False: "the true value lies outside the disc",
            None: "too close to the rim to tell",
        }
        return Finding(disc.place, holds, details.get(holds, ""))
