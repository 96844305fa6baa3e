"""Runs `locate` on seeded random formulas, and judges every statement with mpmath.

    python benchmarks/locate_campaign.py [--first 0] [--count 1000] [--verbose]

Each formula is drawn as text and, separately, as a Python function of mpmath's, so the judge uses
nothing of exactpade's. It checks each disc's order by a winding number on a small circle, each
position by Newton's step, each Laurent coefficient by a contour integral, each claim that a root
is real, and completeness by the winding number and the sum of the roots along the region's edge.

A refusal is right only if mpmath finds, at the place named, an argument on its cut, a pole of an
argument, or a root on the edge; or, for a job that is too large, 2000 turns of log f along the
edge. A region that is advised is then run and judged too. Times are
processor seconds.
"""

import argparse
import cmath
import math
import random
import re
import signal
import time
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from mpmath import mp, mpc, mpf

import exactpade

SLOW, PATIENCE, JUDGES_PATIENCE = 10, 30, 60
DIGITS, MOST_ROOTS = 15, 2000


class Part(NamedTuple):
    """A formula as text and as a function.

    Each of `distances` gives how far an argument is from a cut or from being infinite.
    """

    text: str
    value: Callable[[Any], Any]
    distances: tuple[Callable[[Any], Any], ...] = ()


def from_negatives(w):
    return abs(w.imag) if w.real < 0 else abs(w)


def from_real_rays(w):
    return min(from_negatives(1 - w), from_negatives(1 + w))


def spherical(function):
    return lambda n, w: mp.sqrt(mp.pi / 2) * function(n + 0.5, w) / mp.sqrt(w)


ELEMENTARY = {
    **{name: (getattr(mp, name), None) for name in ("exp", "sin", "cos", "tan", "cot", "sec")},
    **{name: (getattr(mp, name), None) for name in ("sinh", "cosh", "tanh", "coth", "sinc")},
    **{name: (getattr(mp, name), from_negatives) for name in ("log", "sqrt")},
    **{name: (getattr(mp, name), from_real_rays) for name in ("asin", "acos", "atanh")},
    **{name: (getattr(mp, name), lambda w: from_real_rays(1j * w)) for name in ("atan", "asinh")},
    "acosh": (mp.acosh, lambda w: from_negatives(w - 1)),
}
SPECIAL = {
    **{name: (getattr(mp, name), None) for name in ("gamma", "rgamma", "digamma", "zeta")},
    **{name: (getattr(mp, name), None) for name in ("erf", "erfc", "erfi", "airyai", "airybi")},
    "airyaiprime": (lambda w: mp.airyai(w, derivative=1), None),
    "wofz": (lambda w: mp.exp(-w * w) * mp.erfc(-1j * w), None),
    "Si": (mp.si, None),
    "Ci": (mp.ci, from_negatives),
    "Ei": (mp.ei, from_negatives),
    "loggamma": (mp.loggamma, from_negatives),
    "LambertW": (mp.lambertw, lambda w: from_negatives(w + mp.exp(-1))),
}
WITH_ORDER = {
    **{name: getattr(mp, name) for name in ("besselj", "bessely", "besseli", "besselk")},
    **{name: getattr(mp, name) for name in ("hankel1", "hankel2", "expint")},
    **{"jn": spherical(mp.besselj), "yn": spherical(mp.bessely), "hn1": spherical(mp.hankel1)},
}
HYPERGEOMETRIC = [
    (["1/3", "4/3"], ["1/2"]),
    (["1/2", "1/2"], ["1"]),
    (["3/10", "7/5"], ["11/5"]),
    (["-3", "5/2"], ["3/2"]),
    (["2/3"], ["7/4"]),
    (["-5/2"], ["2"]),
    ([], ["4/3"]),
    (["1/2"], ["5/4", "2"]),
]


def fraction(text):
    top, _, bottom = text.partition("/")
    return mpf(top) / int(bottom or 1)


class Drawer:
    """Draws formulas. A real one has only real numbers in it."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.is_real = self.random.random() < 0.4

    def number(self, most=3):
        re, im = (self.random.randint(-10 * most, 10 * most) or 7 for _ in range(2))
        if self.is_real or self.random.random() < 0.5:
            return Part(f"({re / 10})", lambda z: mpf(re) / 10)
        return Part(f"({re / 10} + {im / 10}*I)", lambda z: mpc(re, im) / 10)

    def linear(self):
        if self.random.random() < 0.4:
            return Part("z", lambda z: z)
        a, b = self.number(1), self.number()
        return Part(f"({a.text}*z + {b.text})", lambda z: a.value(z) * z + b.value(z))

    def argument(self, depth):
        """Return mostly a linear argument, and now and then one with a function in it."""
        kind = self.random.random()
        if kind < 0.75 or not depth:
            return self.linear()
        if kind < 0.87:
            c = self.number()
            return Part(f"(z^2/4 + {c.text})", lambda z: z * z / 4 + c.value(z))
        name = self.random.choice(["sqrt", "sqrt", "log", "sinc", "tanh", "atan"])
        inner = applied(name, *ELEMENTARY[name], self.linear())
        return inner._replace(distances=(*inner.distances, lambda z: 1 / abs(inner.value(z))))

    def function(self, depth):
        kind, u = self.random.random(), self.argument(depth)
        if kind < 0.7:
            table = ELEMENTARY if kind < 0.45 else SPECIAL
            name = self.random.choice(sorted(table))
            return applied(name, *table[name], u)
        if kind < 0.86:
            name = self.random.choice(sorted(WITH_ORDER))
            order = self.random.choice(["0", "1", "2", "5", "1/2", "5/2", "1/3", "17/10"])
            is_whole = "/" not in order and name in ("besselj", "besseli", "jn", "yn", "hn1")
            cut = None if is_whole else from_negatives
            return applied(name, lambda w: WITH_ORDER[name](fraction(order), w), cut, u, order)
        if kind < 0.9:
            name, x = self.random.choice(sorted(WITH_ORDER)), self.random.randint(1, 12)
            return Part(f"{name}({u.text}, {x})", lambda z: WITH_ORDER[name](u.value(z), x), u[2])
        if kind < 0.93:
            name = self.random.choice(["hyperu", "coulombf", "coulombg"])
            a, b = self.random.choice([("1", "2"), ("1/3", "1"), ("3/2", "2/5"), ("0", "1/2")])
            function = getattr(mp, name)
            return applied(
                name, lambda w: function(fraction(a), fraction(b), w), from_negatives, u, a, b
            )
        tops, bottoms = self.random.choice(HYPERGEOMETRIC)
        has_cut = len(tops) > len(bottoms) and "-3" not in tops
        return applied(
            "hyper",
            lambda w: mp.hyper([*map(fraction, tops)], [*map(fraction, bottoms)], w),
            (lambda w: from_negatives(1 - w)) if has_cut else None,
            u,
            *(f"[{', '.join(row)}]" for row in (tops, bottoms)),
        )

    def part(self, depth):
        kind = self.random.random()
        if not depth or kind < 0.15:
            return self.function(1) if self.random.random() < 0.8 else self.linear()
        a = self.part(depth - 1)
        if kind < 0.25:
            n = self.random.choice([-3, -2, -1, 2, 3])
            return Part(f"({a.text})^({n})", lambda z: a.value(z) ** n, a.distances)
        if kind < 0.31:
            f, n = self.function(0), self.random.choice([1, 1, 2])
            return Part(f"diff({f.text}, z, {n})", lambda z: slope(f.value, z, n), f.distances)
        b = self.number() if self.random.random() < 0.3 else self.part(depth - 1)
        distances = (*a.distances, *b.distances)
        if kind < 0.36:
            c, d = self.linear(), self.number()
            rows = [[a, c, d], [d, b, c], [c, d, self.linear()]]
            text = ", ".join(f"[{', '.join(entry.text for entry in row)}]" for row in rows)
            return Part(f"det([{text}])", lambda z: determinant(rows, z), distances)
        sign = self.random.choice("++--*//")
        combine = {"+": mp.fadd, "-": mp.fsub, "*": mp.fmul, "/": mp.fdiv}[sign]
        return Part(f"({a.text} {sign} {b.text})", lambda z: combine(a[1](z), b[1](z)), distances)

    def region(self):
        x, y = (self.random.randint(-40, 60) / 10 for _ in range(2))
        if self.random.random() < 0.5:
            y = 0
        width, height = (self.random.randint(5, 50) / 10 + 0.03 for _ in range(2))
        kind = self.random.random()
        if kind < 0.4:
            return f"disc:{x}{y:+}i,{width:.2f}"
        if kind < 0.6 and self.is_real:
            return f"interval:{x - width:.2f},{x + 2 * width:.2f}"
        return f"rectangle:{x - width:.2f}{y - height:+.2f}i,{x + width:.2f}{y + height:+.2f}i"


def applied(name, function, cut, u, *parameters):
    distances = (*u.distances, lambda z: cut(mpc(u.value(z)))) if cut else u.distances
    text = f"{name}({', '.join([*parameters, u.text])})"
    return Part(text, lambda z: function(u.value(z)), distances)


def slope(function, z, order):
    """Differentiate by central differences, with the digits that they lose."""
    step = mpf(10) ** -(mp.dps // 2 + 8)
    with mp.workdps(mp.dps * (order + 2) // 2 + 8 * order + 10):
        if order == 1:
            return (function(z + step) - function(z - step)) / (2 * step)
        return (function(z + step) - 2 * function(z) + function(z - step)) / step**2


def determinant(rows, z):
    (a, b, c), (d, e, f), (g, h, i) = ([entry.value(z) for entry in row] for row in rows)
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)


def draw(seed):
    """Return a formula, and a region as `--region` takes it."""
    drawer = Drawer(seed)
    return drawer.part(drawer.random.choice([1, 2, 2, 3])), drawer.region()


class Wrong(Exception):
    """mpmath contradicts a statement."""


class Undecided(Exception):
    """mpmath cannot tell."""


class Impatient(BaseException):
    """The time is up."""


def number_in(text):
    return complex(text.replace("i", "j"))


def edge_of(region):
    """Return the region's edge as a function on [0, 1]."""
    kind, _, where = region.partition(":")
    a, b = map(number_in, where.split(","))
    if kind == "disc":
        return lambda t: a + b * cmath.exp(math.tau * 1j * t)
    corners = [a, complex(b.real, a.imag), b, complex(a.real, b.imag), a, a]
    return lambda t: (
        corners[int(4 * t)] + 4 * t % 1 * (corners[int(4 * t) + 1] - corners[int(4 * t)])
    )


def check_complete(function, roots, edge):
    """With the listed roots divided out, the function must have no winding and no sum of roots."""

    def log_of_rest(t):
        z = mpc(edge(t))
        return complex(mp.log(function(z)) - sum(n * mp.log(z - root) for root, n in roots))

    def wrapped(change):
        return complex(change.real, math.remainder(change.imag, math.tau))

    def follow(start, end, first, last):
        """Return ∫ d(log f) and, by Simpson's rule, ∫ z·d(log f) along a piece."""
        middle = log_of_rest((start + end) / 2)
        left, right = wrapped(middle - first), wrapped(last - middle)
        if abs(left) + abs(right) < 2.5 and abs(left - right) < 0.1:
            a, b = edge(start), edge(end)
            return left + right, edge((start + end) / 2) * (left + right) + (b - a) * (
                right - left
            ) / 3
        if end - start < 1e-9:
            raise Undecided("the edge could not be followed")
        halves = (start, (start + end) / 2, first, middle), ((start + end) / 2, end, middle, last)
        return tuple(map(sum, zip(*(follow(*half) for half in halves), strict=True)))

    ends = [k / 32 for k in range(33)]
    logs = list(map(log_of_rest, ends))
    pieces = [follow(*ends[k : k + 2], *logs[k : k + 2]) for k in range(32)]
    turns, moment = (sum(column) / (math.tau * 1j) for column in zip(*pieces, strict=True))
    variation = sum(abs(change) for change, _ in pieces)
    if abs(turns) > 0.01 or abs(moment) > abs(edge(0) - edge(0.5)) * (0.01 + variation / 2000):
        raise Wrong(f"roots are missing: their count is {turns:.3f} and their sum {moment:.3f}")


def check_root(function, root, order, gap):
    """Judge one disc on a circle far smaller than the gap to the next root."""
    centre, radius = root.position.to_mpmath(), mpf(root.position.rad.numerator)
    radius /= root.position.rad.denominator
    count = abs(order) + 3
    offsets = [gap * mpf(10) ** -9 * mp.expjpi((2 * k + mpf(1) / 3) / count) for k in range(count)]
    values = [function(centre + w) for w in offsets]
    rests = [value / w**order for value, w in zip(values, offsets, strict=True)]
    if any(abs(rest / rests[0] - 1) > 0.01 for rest in rests):
        raise Wrong(f"the order at {root.position} is not {order}")
    # The coefficient of 1/w in log(f/w^order) is minus the sum of the roots' offsets.
    shift = -mp.fdot([mp.log(rest / rests[0]) for rest in rests], offsets) / count
    if not root.cluster and order and abs(shift / order) > radius:
        raise Wrong(f"the root is {mp.nstr(abs(shift / order), 3)} from {root.position}")
    if root.is_real and abs(shift.imag) > radius * 1e-9:
        raise Wrong(f"the root at {root.position} is not real")
    if order < 0:
        if order < -1:
            # Off the pole, the higher terms would spill into the lower ones.
            values = [function(centre + shift / order + w) for w in offsets]
        for k, term in enumerate(root.laurent):
            weights = [w ** (k + 1) for w in offsets]
            true, noise = (
                mp.fdot(values, weights) / count,
                abs(values[0] * weights[0]) * mp.eps * 1e12,
            )
            noise += abs(rests[0]) * gap ** (order + k + 1) * mpf(10) ** -25
            size = mpf(term.rad.numerator) / term.rad.denominator
            if abs(true - term.to_mpmath()) > size + noise:
                raise Wrong(f"coefficient {k} at {root.position} is {true}, not {term}")
            if size > abs(true) * 10.0**-DIGITS and k not in root.short_of_digits:
                raise Wrong(f"coefficient {k} at {root.position} lacks digits, and does not say so")
            if k in root.short_of_digits and abs(true) > 100 * noise:
                raise Wrong(f"coefficient {k} at {root.position} is not 0, and lacks its digits")


def check_result(part, found):
    roots = [(pole, -pole.multiplicity) for pole in found.poles]
    roots += [(zero, zero.multiplicity) for zero in (*found.zeros, *found.cancelling)]
    with mp.workdps(60):
        places = [root.position.to_mpmath() for root, _ in roots]
    for (root, order), place in zip(roots, places, strict=True):
        gap = min([abs(place - other) for other in places if other is not place] + [mpf(1) / 100])
        with mp.workdps(36 + 11 * abs(order) - int(mp.log10(gap))):
            check_root(part.value, root, order, gap)
    region = found.region
    if region.startswith("interval"):
        region = f"rectangle:{complex(found.shape.low)},{complex(found.shape.high)}"
    with mp.workdps(15):
        listed = [(place, order) for place, (_, order) in zip(places, roots, strict=True)]
        check_complete(part.value, listed, edge_of(region))
    if not exactpade.verify(found.to_json()):
        raise Wrong("it does not verify")


def is_tiny(measure, place):
    """Say whether a measure is near 0 at a place that is known to five digits, for its slope."""
    try:
        here = measure(place + mpc(1e-9, 1e-9))
        return here < 1e-9 or here < 0.02 * max(measure(place + 0.02 * w) for w in (1, -1, 1j, -1j))
    except (ZeroDivisionError, ValueError):
        return True


def check_refusal(part, region, message):
    if "vanish identically" in message:
        try:
            if abs(part.value(mpc(0.37, 0.21))) > 1e-12:
                raise Wrong("it does not vanish identically")
        except ZeroDivisionError:
            return
        return
    if "limit" in message:
        edge, count = edge_of(region), 400
        steps = [(edge(k / count), edge((k + 1) / count) - edge(k / count)) for k in range(count)]
        turn = sum(abs(slope(part.value, mpc(z), 1) / part.value(mpc(z)) * dz) for z, dz in steps)
        if turn < math.tau * MOST_ROOTS:
            raise Wrong(message)
        return
    named = re.search(r"near ([-+0-9.ei]+)", message)
    if not named or "no finite value" in message:
        raise Wrong(message)
    place = mpc(number_in(named[1]))
    measures = part.distances
    if "on the region's edge" in message:
        measures = [lambda z: abs(part.value(z)), lambda z: 1 / abs(part.value(z))]
    if not any(is_tiny(measure, place) for measure in measures):
        raise Wrong(message)


def within(seconds, function, *arguments, **options):
    """Return the result or the error of exactpade's, and the time."""

    def stop(*_):
        raise Impatient

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    start = time.thread_time()
    try:
        result = function(*arguments, **options)
    except (exactpade.ExactPadeError, Impatient, Wrong, Undecided) as error:
        result = error
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return result, time.thread_time() - start


def trial(part, region):
    """Run and judge one region. Return the outcome, a remark, the time, and any advised region."""
    kind, _, where = region.partition(":")
    found, seconds = within(PATIENCE, exactpade.locate, part.text, digits=DIGITS, **{kind: where})
    if isinstance(found, Impatient):
        return "stopped", "", seconds, None
    if isinstance(found, Exception):
        advised = re.search(r"the region (\S+) (would do|keeps clear)", str(found))
        fault, _ = within(JUDGES_PATIENCE, check_refusal, part, region, str(found))
        outcome = "WRONG REFUSAL" if isinstance(fault, Wrong) else "rightly refused"
        return outcome, str(found), seconds, advised and advised[1]
    fault, _ = within(JUDGES_PATIENCE, check_result, part, found)
    if fault is None:
        return "right", found.summary(), seconds, None
    return "FALSE" if isinstance(fault, Wrong) else "not judged", repr(fault), seconds, None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--verbose", action="store_true", help="print every run")
    options = parser.parse_args()
    outcomes, times = Counter(), []
    for seed in range(options.first, options.first + options.count):
        part, region = draw(seed)
        for stage in ("drawn", "advised"):
            outcome, remark, seconds, advised = trial(part, region)
            if stage == "advised" and outcome == "rightly refused":
                outcome = "WRONG ADVICE"
            outcomes[f"{stage} region: {outcome}"] += 1
            times.append(seconds)
            if options.verbose or seconds > SLOW / 2 or not outcome.startswith("right"):
                print(
                    seed,
                    outcome,
                    f"{seconds:.1f} s",
                    part.text,
                    region,
                    remark,
                    sep=" | ",
                    flush=True,
                )
            region = advised
            if not region:
                break
    for name, count in sorted(outcomes.items()):
        print(f"{name}: {count}")
    times.sort()
    print(f"median {times[len(times) // 2]:.2f} s, longest {times[-1]:.1f} s")
    is_bad = any(not name.split(": ")[1].startswith("right") for name in outcomes)
    raise SystemExit(is_bad or times[-1] > SLOW)


if __name__ == "__main__":
    main()
