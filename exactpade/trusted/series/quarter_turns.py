"""Takes multiples of π/2 out of sines and cosines. Proof: proofs/17-inexact-series.md.

No ball shows that sin π is zero, so sin(π·(h + 1)) is first written as −sin(π·h).
"""

from ..formula import tree
from ..formula.tree import Call, Constant, Node, Number, Product, Sum, whole_value

_PI = Constant("pi")
# sin(u + k·π/2) for k = 0, 1, 2, 3, as a sign and a function of u. The cosine is one step ahead.
_TURNED = ((1, "sin"), (1, "cos"), (-1, "sin"), (-1, "cos"))
_FIRST_TURN = {"sin": 0, "cos": 1}


def without_quarter_turns(formula: Node) -> Node:
    """Return an equal formula.

    >>> from exactpade.trusted.formula.parser import parse
    >>> without_quarter_turns(parse("cos(pi*(h + 1/2))")) is parse("-sin(pi*h)")
    True
    """
    new: dict[Node, Node] = {}
    for node in tree.ordered(formula):
        parts = [new[part] for part in node.parts]
        new[node] = node if parts == list(node.parts) else tree.rebuilt(node, parts)
        if isinstance(node, Call) and node.function in _FIRST_TURN and not node.orders:
            turns, rest = _split(parts[0])
            if turns:
                sign, name = _TURNED[(_FIRST_TURN[node.function] + turns) % 4]
                new[node] = tree.multiply([tree.number(sign), Call(name, (rest,))])
    return new[formula]


def _split(angle: Node) -> tuple[int, Node]:
    """Write an angle as turns·π/2 + rest."""
    counted = [(term, _turns_in(term)) for term in _terms(angle)]
    rest = tree.add(term for term, turns in counted if turns is None)
    return sum(turns or 0 for _, turns in counted), rest


def _terms(angle: Node) -> list[Node]:
    """Return terms whose sum is the angle, with constants multiplied into one bracket."""
    found = []
    for term in angle.parts if isinstance(angle, Sum) else (angle,):
        factors = term.parts if isinstance(term, Product) else ()
        varying = [factor for factor in factors if factor.has_names]
        if len(varying) == 1 and isinstance(varying[0], Sum):
            constants = [factor for factor in factors if not factor.has_names]
            found += [tree.multiply([*constants, inner]) for inner in varying[0].parts]
        else:
            found.append(term)
    return found


def _turns_in(term: Node) -> int | None:
    """Return k if the term is written as k·π/2."""
    match term:
        case Product((Number() as multiple, factor)) if factor is _PI:
            return whole_value(tree.multiply([tree.number(2), multiple]))
    return 2 if term is _PI else None
