"""From text to a tree. The text is only ever read, never run."""

import re
import unicodedata
from typing import NamedTuple

from flint import fmpq

from ...core.errors import InputError, LimitError
from ...core.gaussian import Gaussian
from ...core.limits import MAX_NUMBER_BITS
from ...core.numerals import MINUS_SIGNS, excerpt, parse_real
from . import tree
from .functions import CONSTANTS
from .tree import Node

MAX_LENGTH = 200_000
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?:[ij](?!\w))?)"
    rf"|(?P<name>{_NAME})|(?P<sign>\*\*|\S)"
)
_UNIT = tree.number(Gaussian(fmpq(0), fmpq(1)))
_CLOSING = {"(": ")", "[": "]"}


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


def parse(text: str) -> Node:
    """Read a formula. `I` and `pi` are constants, `**` and `^` are powers, a decimal is exact.

    >>> parse("0.1 + 2^-1").value
    Gaussian(3/5, 0)
    """
    if len(text) > MAX_LENGTH:
        raise LimitError(f"the formula is longer than the limit of {MAX_LENGTH} characters")
    parser = _Parser(text.translate(MINUS_SIGNS))
    try:
        node = parser.sum()
        parser.expect("")
    except InputError as error:
        raise type(error)(f"formula {excerpt(text)}, character {parser.column}: {error}") from None
    return node


def is_name(text: str) -> bool:
    """Say whether `parse` reads this text as a variable or a parameter."""
    return _is_word(text) and text not in ("I", *CONSTANTS)


def _is_word(text: str) -> bool:
    """Allow k₀, but not z², zⁿ or ½, which a reader takes for arithmetic."""
    marks = ("<super>", "<fraction>")
    return bool(re.fullmatch(_NAME, text)) and not any(
        unicodedata.decomposition(letter).startswith(marks) for letter in text
    )


class _Parser:
    def __init__(self, text: str) -> None:
        found = [_Token(m.lastgroup or "", m[0], m.start() + 1) for m in _TOKEN.finditer(text)]
        self._waiting = [_Token("end", "", len(text) + 1), *reversed(found)]
        self._depth = self._atoms = 0
        self.column = 1

    def _next(self) -> _Token:
        token = self._waiting.pop()
        self.column = token.column
        return token

    def _take(self, *signs: str) -> str:
        return self._next().text if self._waiting[-1].text in signs else ""

    def expect(self, sign: str) -> None:
        token = self._next()
        if token.text != sign:
            wanted = repr(sign) if sign else "an operator"
            hint = "; for a product, write *" * (token.kind != "sign" or token.text == "(")
            raise InputError(f"expected {wanted}, not {_found(token)}{hint * bool(token.text)}")

    def sum(self) -> Node:
        terms = [self._product()]
        while sign := self._take("+", "-"):
            terms.append(self._product() if sign == "+" else tree.negate(self._product()))
        return tree.add(terms)

    def _product(self) -> Node:
        factors = [self._factor()]
        while sign := self._take("*", "/"):
            factor = self._factor()
            factors.append(factor if sign == "*" else tree.power(factor, tree.number(-1)))
        return tree.multiply(factors)

    def _factor(self) -> Node:
        self._depth, self._atoms = self._depth + 1, self._atoms + 1
        # Writing a tree adds signs and brackets, and what is written must be read again.
        tree.check_size(self._atoms // 8, self._depth - 4)
        if sign := self._take("+", "-"):
            node = self._factor() if sign == "+" else tree.negate(self._factor())
        else:
            node = self._atom()
            if self._take("**", "^"):
                node = tree.power(node, self._factor())
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        token = self._next()
        if token.kind == "number":
            digits = token.text.rstrip("ij")
            value = parse_real(digits, max_length=MAX_NUMBER_BITS, max_exponent=MAX_NUMBER_BITS)
            return tree.number(value if digits == token.text else Gaussian(fmpq(0), value))
        if token.text == "(":
            node = self.sum()
            self.expect(")")
            return node
        if token.kind != "name":
            raise InputError(f"expected a number, a name or '(', not {_found(token)}")
        if not _is_word(token.text):
            raise InputError(f"{_found(token)} is no name; write a power as z^2, a fraction as 1/2")
        if self._take("("):
            if token.text == "hyper":
                return self._hyper()
            arguments = self._list(")")
            self.column = token.column
            return tree.call(token.text, arguments)
        if token.text == "I":
            return _UNIT
        return tree.Constant(token.text) if token.text in CONSTANTS else tree.Name(token.text)

    def _list(self, closing: str) -> list[Node]:
        items: list[Node] = []
        while not self._take(closing):
            items.append(self.sum())
            if not self._take(","):
                self.expect(closing)
                break
        return items

    def _hyper(self) -> Node:
        lists = []
        for _ in range(2):
            if not (opening := self._take(*_CLOSING)):
                raise InputError("hyper takes two lists and z, as in hyper([a, b], [c], z)")
            lists.append(self._list(_CLOSING[opening]))
            self.expect(",")
        argument = self.sum()
        self.expect(")")
        return tree.call("hyper", [*lists[0], *lists[1], argument], len(lists[0]))


def _found(token: _Token) -> str:
    return excerpt(token.text) if token.text else "the end"
