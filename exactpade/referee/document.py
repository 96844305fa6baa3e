"""Reads a result file, and remembers which of its members were read."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from .arithmetic import IMAGINARY, ZERO, Ball, Exact, power
from .function import Given

MAX_BYTES, MAX_DIGITS, MAX_POINTS = 64 << 20, 1000, {"ball": 2000, "exact": 250}
MAX_LENGTH, MAX_EXPONENT = 52_000, 26_000
MAX_DISC_LENGTH, MAX_DISC_SPREAD, MAX_DISC_EXPONENT_BITS = 400_000, 40_000, 104_000
_NUMBER = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:/(\d+)|(?:\.(\d*))?(?:[eEdD]([+-]?\d+))?)", re.ASCII)
_TYPES = {dict: "an object", list: "a list", str: "a string", int: "a whole number", bool: "a flag"}


class Malformed(ValueError):
    """The file is not a result, or is too large."""


class NoClaim(Exception):
    """The file has no certificate at this place. The arguments are the place and the reason."""


def parse(content: bytes) -> Any:
    def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            raise ValueError("a key is repeated")
        return members

    if len(content) > MAX_BYTES:
        raise Malformed(f"the file is larger than the limit of {MAX_BYTES >> 20} MiB")
    if content.count(b"{") + content.count(b"[") + content.count(b",") > MAX_BYTES // 16:
        raise Malformed("not a result: the JSON has too many items")
    try:
        return json.loads(content, object_pairs_hook=unrepeated)
    except (ValueError, RecursionError) as error:
        raise Malformed(f"not the JSON of a result: {error}") from None


def _decimal(digits: int, denominator: int, exponent: int) -> Exact:
    exponent = exponent if digits else 0
    return Exact(digits * 10 ** max(exponent, 0), 0, denominator * 10 ** max(-exponent, 0))


@dataclass(frozen=True)
class Disc:
    """A claimed disc. Its centre and radius are both to be multiplied by 10^scale."""

    place: str = field(compare=False)
    centre: Exact
    radius: Exact
    scale: int

    def balls(self, bits: int) -> tuple[Ball, Ball]:
        unit = power(Ball.of(Exact(10), bits), self.scale)
        return unit.like(self.centre) * unit, unit.like(self.radius) * unit


class Member:
    """A JSON value and its place in the file."""

    def __init__(self, value: Any, place: str = "") -> None:
        self.value, self.place = value, place
        self.opened: dict[str | int, Member] = {}

    def error(self, reason: str) -> Malformed:
        return Malformed(f"{self.place or 'at the top'}: {reason}")

    def of(self, kind: type) -> Any:
        if type(self.value) is not kind:
            raise self.error(f"expected {_TYPES[kind]}")
        return self.value

    def _open(self, key: str | int, place: str) -> Member:
        return self.opened.setdefault(key, Member(self.value[key], place.lstrip(".")))

    def has(self, key: str) -> bool:
        return key in self.of(dict)

    def __getitem__(self, key: str) -> Member:
        if not self.has(key):
            raise self.error(f"the member {key!r} is missing")
        return self._open(key, f"{self.place}.{key}")

    def items(self, least: int = 0, most: int = MAX_BYTES) -> list[Member]:
        if not least <= (count := len(self.of(list))) <= most:
            raise self.error(f"expected {f'{least} to ' * (least < most)}{most} items, not {count}")
        return [self._open(k, f"{self.place}[{k}]") for k in range(count)]

    def unread(self) -> Iterator[tuple[str, str]]:
        """Yield the place of the owner, and the key, of each member that was never opened."""
        if isinstance(self.value, dict):
            passed = (k for k, v in self.value.items() if k not in self.opened and v is not None)
            yield from ((self.place, key) for key in passed)
        for member in self.opened.values():
            yield from member.unread()

    def choice(self, *choices: str) -> str:
        if self.value not in choices:
            raise self.error(f"expected {' or '.join(map(repr, choices))}")
        return str(self.value)

    def whole(self, least: int = 0) -> int:
        if not least <= self.of(int) <= 10**6:
            raise self.error(f"expected a whole number from {least} to a million")
        return int(self.value)

    def _parts(self, max_length: int) -> tuple[int, int, int]:
        """Return the digits, the denominator and the power of ten."""
        if len(text := self.of(str).strip()) > max_length:
            raise self.error(f"the number is longer than the limit of {max_length} characters")
        if not (match := _NUMBER.fullmatch(text)):
            raise self.error(f"{text[:40]!a} is not a number")
        sign, whole, below, places, exponent = match.groups("")
        # Unlike int, Decimal reads any number of digits.
        digits, denominator = int(Decimal(sign + whole + places)), int(Decimal(below or 1))
        if not denominator:
            raise self.error("the fraction divides by zero")
        return digits, denominator, int(Decimal(exponent or 0)) - len(places)

    def real(self) -> Exact:
        digits, denominator, exponent = self._parts(MAX_LENGTH)
        if digits and abs(exponent + Decimal(digits).adjusted()) > MAX_EXPONENT:
            raise self.error(f"the exponent is past the limit of {MAX_EXPONENT}")
        return _decimal(digits, denominator, exponent)

    def point(self) -> Exact:
        return self["re"].real() + IMAGINARY * self["im"].real()

    def points(self, least: int, most: int) -> list[Exact]:
        return [item.point() for item in self.items(least, most)]

    def node(self) -> Exact | None:
        """Read `a` or `a+bi`. Other text names no node."""
        match = re.fullmatch(
            r"(.*[^eE])([+-][^+-]*(?:[eE][+-]\d+)?)i", self.of(str)[: 3 * MAX_LENGTH]
        )
        re_text, im_text = match.groups() if match else (self.value, "0")
        try:
            return Member({"re": re_text, "im": im_text}).point()
        except Malformed:
            return None

    def disc(self) -> Disc:
        members = [self["re"], self["im"], self["rad"]]
        for member in members:
            if str(member.value).lower().strip(" +-") in ("nan", "inf", "infinity"):
                raise NoClaim(member.place, "it is not finite, so it claims nothing")
        if self["rad"].value is None:
            raise NoClaim(self.place, "the disc has no radius, so it claims nothing")
        parts = [member._parts(MAX_DISC_LENGTH) for member in members]
        exponents = [exponent for digits, _, exponent in parts if digits] or [0]
        if max(exponents) - (least := min(exponents)) > MAX_DISC_SPREAD:
            raise self.error("the exponents of its parts are too far apart")
        if least.bit_length() > MAX_DISC_EXPONENT_BITS:
            raise self.error("the exponent is too long")
        scale = least if abs(least) > MAX_DISC_SPREAD else 0
        x, y, radius = (_decimal(a, b, exponent - scale) for a, b, exponent in parts)
        if radius.re < 0:
            raise self["rad"].error("a radius cannot be negative")
        return Disc(self.place, x + IMAGINARY * y, radius, scale)


def read_function(result: Member, max_points: int) -> Given:
    kinds = [key for key in ("samples", "series", "quotient", "barycentric") if result.has(key)]
    if len(kinds) != 1:
        raise result.error("expected exactly one of samples, series, quotient and barycentric")
    kind, member = kinds[0], result[kinds[0]]

    def points(key: str) -> list[Exact]:
        if len(member[key].of(list)) > max_points:
            raise member[key].error(f"more than the limit of {max_points}; see --max-points")
        return member[key].points(1, max_points)

    if kind == "quotient":
        given = Given(kind, [ZERO], points("numerator"), points("denominator"))
    elif kind == "series":
        data = points("coefficients")
        given = Given(kind, [member["centre"].point()] * len(data), data)
    else:
        if len(set(nodes := points("nodes"))) < len(nodes):
            raise member["nodes"].error("the nodes must be distinct")
        given = Given(kind, nodes, member["values"].points(len(nodes), len(nodes)))
    count = len(given.data)
    if kind == "barycentric":
        given.weights = member["weights"].points(count, count)
    if given.weights and all(weight.is_zero() for weight in given.weights):
        raise member.error("the denominator is zero")
    if kind == "samples":
        given.phase = tuple(c.real() for c in result["phase"].items(3, 3))
        given.parity, given.degrees = result["parity"].of(bool), (count // 2, (count - 1) // 2)
    requested = result.value.get("degrees_requested") is not None
    if kind == "series" or (kind == "samples" and requested):
        m, n = (degree.whole() for degree in result["degrees_requested"].items(2, 2))
        if m + n + 1 != count:
            raise result["degrees_requested"].error(f"they must add up to {count - 1}")
        given.degrees = m, n
    return given


@dataclass
class ClaimedRoot:
    place: str
    position: Disc
    multiplicity: int
    laurent: list[Disc]


def read_roots(result: Member, name: str, given: Given) -> list[ClaimedRoot]:
    roots = []
    for root in result[name].items(0, len(given.data + given.weights) + 10):
        laurent = [root["residue"]] if name == "poles" else []
        if laurent and root.has("higher_laurent"):
            laurent += root["higher_laurent"].items()
        position, multiplicity = root["position"].disc(), root["multiplicity"].whole(1)
        roots.append(ClaimedRoot(root.place, position, multiplicity, [c.disc() for c in laurent]))
    return roots
