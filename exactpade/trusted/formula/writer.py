"""From a tree to text that `parse` reads as the same tree."""

from flint import fmpq

from ...core.gaussian import Gaussian
from ...core.numerals import format_real
from .tree import Call, Node, Number, Power, Product, Sum, number, whole_value

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_HALF = number(fmpq(1, 2))


def write(node: Node) -> str:
    """Write a formula exactly.

    >>> from exactpade.trusted.formula.parser import parse
    >>> write(parse("1 - 2*z^2 / sqrt(z + I/3)"))
    '-2*z^2/sqrt(z + 1/3*I) + 1'
    """
    return _written(node)[0]


def _within(node: Node, least: int) -> str:
    text, binding = _written(node)
    return text if binding >= least else f"({text})"


def _written(node: Node) -> tuple[str, int]:
    """Return the text, and how tightly its outermost operator binds."""
    match node:
        case Number():
            return _number(node.value)
        case Sum():
            first, *rest = (write(term) for term in node.terms)
            signed = (f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in rest)
            return first + "".join(signed), _SUM
        case Product():
            return _product(node.factors), _PRODUCT
        case Power() if node.exponent == _HALF:
            return f"sqrt({write(node.base)})", _ATOM
        case Power() if whole_value(node.exponent) == -1:
            return f"1/{_within(node.base, _POWER)}", _PRODUCT
        case Power():
            return f"{_within(node.base, _ATOM)}^{_within(node.exponent, _ATOM)}", _POWER
        case Call():
            texts = [write(argument) for argument in node.arguments]
            if node.function == "hyper":
                lists = texts[: node.upper], texts[node.upper : -1]
                texts = [*(f"[{', '.join(items)}]" for items in lists), texts[-1]]
            return f"{node.function}({', '.join(texts)})", _ATOM
    return node.name, _ATOM


def _product(factors: tuple[Node, ...]) -> str:
    sign = "-" * (whole_value(factors[0]) == -1)
    first, *rest = (_within(factor, _PRODUCT) for factor in factors[len(sign) :])
    return sign + first + "".join(text[1:] if text[:2] == "1/" else f"*{text}" for text in rest)


def _number(value: Gaussian) -> tuple[str, int]:
    real, size = format_real(value.re), format_real(abs(value.im))
    if not value.im:
        return real, _PRODUCT if value.re < 0 or "/" in real else _ATOM
    imaginary = "I" if size == "1" else f"{size}*I"
    if value.re:
        return f"{real} {'-' if value.im < 0 else '+'} {imaginary}", _SUM
    return "-" * (value.im < 0) + imaginary, _ATOM if value.im == 1 else _PRODUCT
