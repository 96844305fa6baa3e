"""From a SymPy expression to a formula's tree, by walking it. No text is evaluated."""

from typing import Any

from ..core.coercion import exact_number
from ..core.errors import InputError
from ..core.numerals import excerpt
from ..trusted.formula import tree
from ..trusted.formula.functions import CONSTANTS, FUNCTIONS
from ..trusted.formula.parser import parse
from ..trusted.formula.tree import Node, UnknownFunction

_CONSTANTS = {
    "ImaginaryUnit": "I",
    "Pi": "pi",
    "Exp1": "exp(1)",
    "GoldenRatio": "(1 + sqrt(5))/2",
    **{name: name for name in CONSTANTS},
}


def from_sympy(expression: Any) -> Node:
    """Return the tree of an expression. A symbol keeps its name; a Float is its binary value.

    Raises `UnknownFunction` if the expression has a part that formulas lack.
    """
    import sympy

    if not isinstance(expression, sympy.Expr):
        raise InputError(f"expected a SymPy expression, not {type(expression).__name__}")
    symbols: dict[str, Any] = {}
    visited = 0

    def convert(part: Any, depth: int) -> Node:
        nonlocal visited
        visited += 1
        tree.check_size(visited, depth)
        kind = type(part).__name__
        if part.is_Symbol:
            if symbols.setdefault(part.name, part) != part:
                raise InputError(f"two different symbols are both called {excerpt(part.name)}")
            return tree.Name(part.name)
        if part.is_Number or part is sympy.zoo:
            if not part.is_finite:
                raise InputError(f"the expression holds {part}, which is not finite")
            return tree.number(exact_number(part))
        if part.is_Atom and kind in _CONSTANTS:
            return parse(_CONSTANTS[kind])
        arguments = part.args
        if part.is_Add or part.is_Mul or part.is_Pow:
            parts = [convert(argument, depth + 1) for argument in arguments]
            if part.is_Pow:
                return tree.power(*parts)
            return tree.add(parts) if part.is_Add else tree.multiply(parts)
        # A user's own Function("gamma") is not SymPy's.
        if type(part) is not getattr(sympy, kind, None):
            raise UnknownFunction(f"{excerpt(kind)} is not a known function")
        if kind == "hyper":
            flat = [convert(item, depth + 1) for item in (*part.ap, *part.bq, part.argument)]
            return tree.call(kind, flat, len(part.ap))
        if kind == "polygamma" and arguments[0] == 0:
            kind, arguments = "digamma", arguments[1:]
        if kind != "factorial" and (
            kind not in FUNCTIONS or FUNCTIONS[kind].arity != len(arguments)
        ):
            hint = "; call .doit() first" * (kind in ("Derivative", "Sum", "Product", "Subs"))
            raise UnknownFunction(f"{excerpt(kind)} is not a known function{hint}")
        return tree.call(kind, [convert(argument, depth + 1) for argument in arguments])

    return convert(expression, 1)
