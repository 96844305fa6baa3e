"""The user's own function, from text or a SymPy expression."""

from collections.abc import Callable
from contextlib import suppress

from flint import acb, arb

from ..core.balls import bits_for, is_nonzero, whole_power, working_precision
from ..core.coercion import exact_complex
from ..core.disc import Disc
from ..core.errors import InputError, NotProvedError
from ..core.gaussian import ZERO, Gaussian
from ..core.numerals import excerpt, ten_to
from ..reading.expressions import from_sympy
from ..trusted.analytic_zero import simple_zero
from ..trusted.formula import tree
from ..trusted.formula.evaluation import evaluate
from ..trusted.formula.parser import parse
from ..trusted.formula.tree import Node
from ..trusted.formula.writer import write
from ..trusted.located.factoring import Factoring
from ..trusted.located.program import Factor, Guard, Work
from .base import Model
from .secant import approach_zero

_WORK = 3e7


class Formula(Model):
    """A formula in one variable, which is the one name that is left unset.

    `I` and `pi` are constants, functions have SymPy's names and principal branches, `**` and `^`
    are powers, and a decimal in text is exact. Text is parsed, never run. A parameter is a number,
    or a formula with no names, such as "pi/2".

    >>> model = Formula("gamma(z + 1 + I*eta)/gamma(z + 1 - I*eta)", eta=2)
    >>> complex(model.pole_near(-1.2 - 2j).position)
    (-1-2j)
    """

    def __init__(self, formula: object, /, **parameters: object) -> None:
        given = _tree(formula)
        names = tree.names(given)
        if unused := [name for name in parameters if name not in names]:
            known = f"its names are {_listed(names)}" if names else "it has no names"
            raise InputError(f"the formula has no parameter {excerpt(unused[0])}; {known}")
        unset = [name for name in names if name not in parameters]
        if len(unset) != 1:
            raise InputError(_no_single_variable(unset))
        self.variable = unset[0]
        values = {name: _constant(name, value) for name, value in parameters.items()}
        # What is proved is then just what a result file says.
        self.text = write(tree.substitute(given, values))
        self._tree = parse(self.text)
        if tree.names(self._tree) != (self.variable,):
            raise InputError(f"{excerpt(self.variable)} cannot be the name of the variable")

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Formula, (self.text,)

    def _enclosed(self, point: object, digits: int) -> Disc:
        """Enclose the value. One that cannot be told from 0, as sin(π), is a tiny disc about 0."""
        try:
            return super()._enclosed(point, digits)
        except NotProvedError:
            with working_precision(32 * bits_for(digits + 40)):
                value = self._value(exact_complex(point, "point"))
                if value.contains(0) and value.abs_upper() < arb(10) ** -(
                    exponent := 8 * digits + 300
                ):
                    return Disc(ZERO, ten_to(-exponent))
            raise

    def _formula(self) -> Node:
        return self._tree

    def _value(self, point: Gaussian) -> acb:
        try:
            # Exact folding first, so that a value that is exactly 0 can be returned.
            return evaluate(tree.substitute(self._tree, {self.variable: tree.number(point)}), {})
        except InputError:
            return evaluate(self._tree, {self.variable: point.ball()})

    def _pole(self, guess: Gaussian) -> tuple[acb, acb]:
        factored = Factoring(self._tree, self.variable, Work(_WORK))
        factors = {slot: Factor(factored.program, slot) for slot in factored.form}
        guard, start = Guard(factored.program, factored.required), guess.ball()

        def analytic(slot: int) -> Callable[[acb], acb]:
            return lambda box: acb("nan") if guard.broken(box) else factors[slot](box)

        found: list[tuple[arb, int, acb]] = []
        for slot in (k for k, power in factored.form.items() if power < 0):
            if factored.program.varies[slot] and slot not in factored.units:
                try:
                    point = approach_zero(factors[slot], start)
                except InputError:
                    continue
                if point.is_finite():
                    found.append((abs(point - start).mid(), slot, point))
        if not found:
            raise InputError("no pole was found near the guess")
        _, slot, point = min(found, key=lambda item: item[0])
        box, slope = simple_zero(analytic(slot), point)
        residue = 1 / slope
        for other, power in factored.form.items():
            residue *= whole_power(analytic(other)(box), power) if other != slot else 1
        divisors = [Factor(factored.program, k)(box) for k in factored.divisors - {slot}]
        if factored.form[slot] != -1 or not all(map(is_nonzero, [residue, *divisors])):
            raise NotProvedError(
                "the pole is not simple, or cannot be told from a zero; try locate"
            )
        return box, residue


def _tree(formula: object) -> Node:
    if isinstance(formula, str):
        return parse(formula)
    if isinstance(formula, Node):
        return formula
    if not type(formula).__module__.startswith("sympy") and not hasattr(formula, "free_symbols"):
        hint = ", since a Python function cannot be proved analytic" * callable(formula)
        raise InputError(
            f"a formula must be text or a SymPy expression, not {type(formula).__name__}{hint}"
        )
    return from_sympy(formula)


def _constant(name: str, value: object) -> Node:
    if isinstance(value, str):
        # Text means what it would in the formula: as a numeral, 1/2j would have the other sign.
        with suppress(InputError):
            if not tree.names(node := parse(value)):
                return node
    try:
        return tree.number(exact_complex(value, name))
    except InputError:
        if not isinstance(value, str) and not hasattr(value, "free_symbols"):
            raise
    node = _tree(value)
    if names := tree.names(node):
        raise InputError(f"{name}: must be a number, but it holds the name {excerpt(names[0])}")
    return node


def _listed(names: tuple[str, ...] | list[str]) -> str:
    return ", ".join(map(excerpt, names[:8])) + ", ..." * (len(names) > 8)


def _no_single_variable(unset: list[str]) -> str:
    if not unset:
        return "the formula has no variable: leave one name unset"
    hint = "; the imaginary unit is I" * bool({"i", "j"} & {*unset})
    hint += "; Euler's number is exp(1)" * bool({"e", "E"} & {*unset})
    return (
        f"the names {_listed(unset)} are unset; give a value to all but the variable "
        f"(--set NAME=VALUE, or NAME= in Formula){hint}"
    )
