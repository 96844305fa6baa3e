"""The nodes of a formula. Every function and power means its principal branch.

Build nodes with `add`, `multiply`, `power` and `call`, which fold exact numbers and nothing else:
a − b is a + (−1)·b, a/b is a·b^−1, and √a is a^(1/2).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from flint import fmpq

from ...core import gaussian
from ...core.errors import InputError, LimitError
from ...core.gaussian import Gaussian
from ...core.limits import MAX_NUMBER_BITS
from ...core.numerals import counted, excerpt
from .functions import FUNCTIONS

MAX_SIZE = 20_000
MAX_DEPTH = 100
MAX_POWER = 10_000


class UnknownFunction(InputError):
    """The expression has a function, or another kind of part, that formulas lack."""


@dataclass(frozen=True, slots=True)
class _Node:
    size: int = field(init=False, compare=False, repr=False)
    depth: int = field(init=False, compare=False, repr=False)

    @property
    def parts(self) -> tuple[Node, ...]:
        """The nodes directly below this one."""
        return ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", 1 + sum(part.size for part in self.parts))
        object.__setattr__(self, "depth", 1 + max((part.depth for part in self.parts), default=0))
        check_size(self.size, self.depth)


@dataclass(frozen=True, slots=True)
class Number(_Node):
    """An exact complex number."""

    value: Gaussian


@dataclass(frozen=True, slots=True)
class Constant(_Node):
    """One of `functions.CONSTANTS`, such as pi."""

    name: str


@dataclass(frozen=True, slots=True)
class Name(_Node):
    """The variable, or a parameter."""

    name: str


@dataclass(frozen=True, slots=True)
class Sum(_Node):
    """Two or more terms. At most one is a number, and it comes last."""

    terms: tuple[Node, ...]

    @property
    def parts(self) -> tuple[Node, ...]:
        return self.terms


@dataclass(frozen=True, slots=True)
class Product(_Node):
    """Two or more factors. At most one is a number, and it comes first."""

    factors: tuple[Node, ...]

    @property
    def parts(self) -> tuple[Node, ...]:
        return self.factors


@dataclass(frozen=True, slots=True)
class Power(_Node):
    """A repeated product if the exponent is a whole number; otherwise exp(exponent·log(base))."""

    base: Node
    exponent: Node

    @property
    def parts(self) -> tuple[Node, ...]:
        return self.base, self.exponent


@dataclass(frozen=True, slots=True)
class Call(_Node):
    """One of `functions.FUNCTIONS`, with its arguments in SymPy's order."""

    function: str
    arguments: tuple[Node, ...]
    upper: int = 0
    """For `hyper`: this many upper parameters come first, then the lower ones, then z."""

    @property
    def parts(self) -> tuple[Node, ...]:
        return self.arguments


Node = Number | Constant | Name | Sum | Product | Power | Call


def check_size(size: int, depth: int) -> None:
    """Refuse a formula that is too large or too deeply nested."""
    if size > MAX_SIZE:
        raise LimitError(f"the formula has more than the limit of {MAX_SIZE} parts")
    if depth > MAX_DEPTH:
        raise LimitError(f"the formula is nested deeper than the limit of {MAX_DEPTH}")


def number(value: Gaussian | fmpq | int) -> Number:
    """Return the node of an exact number."""
    exact = value if isinstance(value, Gaussian) else Gaussian(fmpq(value))
    _check_bits(exact.height())
    return Number(exact)


def whole_value(node: Node) -> int | None:
    """Return the value of a node that is a whole number, or None."""
    if isinstance(node, Number) and not node.value.im and node.value.re.q == 1:
        return int(node.value.re.p)
    return None


def add(terms: Iterable[Node]) -> Node:
    """Return the sum."""
    total, rest = number(0), []
    for term in terms:
        for part in term.terms if isinstance(term, Sum) else (term,):
            if isinstance(part, Number):
                total = number(total.value + part.value)
            else:
                rest.append(part)
    kept = (*rest, total) if total.value or not rest else tuple(rest)
    return Sum(kept) if kept[1:] else kept[0]


def multiply(factors: Iterable[Node]) -> Node:
    """Return the product. A factor 0 does not absorb the others, which may be undefined."""
    total, rest = number(1), []
    for factor in factors:
        for part in factor.factors if isinstance(factor, Product) else (factor,):
            if isinstance(part, Number):
                total = number(total.value * part.value)
            else:
                rest.append(part)
    kept = (total, *rest) if total.value != gaussian.ONE or not rest else tuple(rest)
    return Product(kept) if kept[1:] else kept[0]


def negate(node: Node) -> Node:
    """Return −node."""
    return multiply([number(-1), node])


def power(base: Node, exponent: Node) -> Node:
    """Return the power. As in SymPy, 0^0 is 1."""
    count = whole_value(exponent)
    if count is None:
        return Power(base, exponent)
    if abs(count) > MAX_POWER:
        raise LimitError(f"an exponent is past the limit of ±{MAX_POWER}")
    if not isinstance(base, Number):
        return base if count == 1 else Power(base, exponent)
    if count < 0 and not base.value:
        raise InputError("the formula divides by zero")
    result, factor = number(1), number(gaussian.ONE / base.value) if count < 0 else base
    for bit in f"{abs(count):b}":
        square = result.value * result.value
        result = number(square * factor.value if bit == "1" else square)
    return result


def call(function: str, arguments: Iterable[Node], upper: int = 0) -> Node:
    """Apply a function by its name."""
    given = tuple(arguments)
    if function not in FUNCTIONS and function not in _REWRITTEN:
        raise UnknownFunction(f"{excerpt(function)} is not a known function{_hint(function)}")
    wanted = FUNCTIONS[function].arity if function in FUNCTIONS else 1
    if wanted not in (None, len(given)):
        raise InputError(f"{function} takes {counted(wanted or 0, 'argument')}, not {len(given)}")
    return Call(function, given, upper) if function in FUNCTIONS else _REWRITTEN[function](given[0])


_REWRITTEN: dict[str, Callable[[Node], Node]] = {
    "sqrt": lambda node: power(node, number(fmpq(1, 2))),
    "cbrt": lambda node: power(node, number(fmpq(1, 3))),
    "factorial": lambda node: Call("gamma", (add([node, number(1)]),)),
    "ln": lambda node: Call("log", (node,)),
}


def _hint(function: str) -> str:
    import difflib

    if function.lower() in ("abs", "re", "im", "real", "imag", "conj", "conjugate", "arg", "sign"):
        return "; it is not analytic"
    close = difflib.get_close_matches(function[:40].lower(), [*FUNCTIONS, *_REWRITTEN], 1, 0.7)
    return f"; did you mean {close[0]}?" if close else "; for a product, write *"


def _check_bits(bits: int) -> None:
    if bits > MAX_NUMBER_BITS:
        raise LimitError(f"a number needs more than the limit of {MAX_NUMBER_BITS} bits")


def walk(node: Node) -> Iterator[Node]:
    """Yield the node and every node below it."""
    waiting = [node]
    while waiting:
        yield (current := waiting.pop())
        waiting.extend(reversed(current.parts))


def names(node: Node) -> tuple[str, ...]:
    """Return the variable and the parameters, in the order in which they first appear."""
    return tuple(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Put formulas in place of names, and fold the numbers that meet."""
    parts = [substitute(part, values) for part in node.parts]
    match node:
        case Name():
            return values.get(node.name, node)
        case Sum() | Product():
            check_size(sum(part.size for part in parts if part.parts), 0)
            return add(parts) if isinstance(node, Sum) else multiply(parts)
        case Power():
            return power(*parts)
        case Call():
            return Call(node.function, tuple(parts), node.upper)
    return node
