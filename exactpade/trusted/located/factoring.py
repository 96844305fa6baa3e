"""Writes a formula as a product of whole powers of steps that have no poles."""

import operator
from collections.abc import Callable
from functools import partial

from flint import acb, acb_series, fmpq

from ...core.balls import whole_power
from ...core.errors import NotProvedError
from ..formula import tree
from ..formula.evaluation import evaluate
from ..formula.functions import FUNCTIONS
from ..formula.hypergeometric import hyper
from ..formula.parser import parse
from ..formula.tree import Call, Name, Node, Number, Power, Product, Sum, whole_value
from .cuts import CUTS, ENTIRE, FROM_ONE, NEGATIVE, POLE
from .program import ELEMENTARY, SPECIAL, VARIABLE, Condition, Program, Step, Work

# Π step^exponent, by the steps' numbers. No exponent is 0, and a square root's is 1.
Form = dict[int, int]
_I = acb(0, 1)
_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "tanh": ("sinh", "cosh"),
    "coth": ("cosh", "sinh"),
    "sech": (None, "cosh"),
    "csch": (None, "sinh"),
    "gamma": (None, "rgamma"),
}
_HANKELS = {
    "hankel1": ("besselj", "I", "bessely"),
    "hankel2": ("besselj", "-I", "bessely"),
    "hn1": ("jn", "I", "yn"),
    "hn2": ("jn", "-I", "yn"),
}
# f(a) = a^k·even(a), as k and the even function.
_PARITIES: dict[str, tuple[int, Callable[[acb], acb]]] = {
    "cos": (0, acb.cos),
    "cosh": (0, acb.cosh),
    "sinc": (0, acb.sinc),
    "sin": (1, acb.sinc),
    "sinh": (1, lambda a: (_I * a).sinc()),
}


class Factoring:
    """The formula as `form`, which equals it wherever no step in `divisors` vanishes.

    That needs the conditions of the steps in `required`. Steps in `units` then have no zeros.
    """

    def __init__(self, formula: Node, variable: str, work: Work) -> None:
        self.program = Program(Name(variable), work)
        self.divisors, self.units, self.required = set[int](), set[int](), set[int]()
        self._radicands: dict[int, Form] = {}
        self._source = formula
        self.form = self._factored(formula)
        self.required |= {*self.form, *self.divisors}

    def _factored(self, node: Node) -> Form:
        if not tree.names(node):
            return self._constant(node)
        parts = [self._factored(part) for part in node.parts]
        self._source = node
        match node:
            case Sum():
                return self._sum(*parts)
            case Product():
                return self._product(*parts)
            case Power():
                return self._general_power(node.exponent, *parts)
            case Call() if node.orders or node.function not in FUNCTIONS:
                raise NotProvedError(f"{node.function} cannot be factored")
            case Call(function="hyper"):
                return self._hyper(node, parts)
            case Call():
                return self._call(node.function, parts, whole_value(node.arguments[0]))
        return {VARIABLE: 1}

    def _constant(self, node: Node | str) -> Form:
        part = parse(node) if isinstance(node, str) else node
        cost = 1 if isinstance(part, Number) else SPECIAL * part.size
        slot = self.program.add(part, Step(partial(evaluate, part, {}), (), part, cost))
        self.required.add(slot)
        return {slot: 1}

    def _step(self, name: object, compute: Callable[..., acb], *inputs: int) -> int:
        return self.program.add(name, Step(compute, inputs, self._source))

    def _value(self, form: Form) -> int:
        """Return a step that multiplies the form out. It is analytic only away from its poles."""
        total = None
        for slot, count in sorted(form.items()):
            if count < 0:
                conditions = (Condition(slot, POLE, self._source),)
                inverse = Step(lambda a: 1 / a, (slot,), self._source, conditions=conditions)
                slot = self.program.add("1/", inverse)
            if abs(count) > 1:
                slot = self._step(("^", abs(count)), partial(whole_power, count=abs(count)), slot)
            total = slot if total is None else self._step("*", operator.mul, total, slot)
        return self._value(self._constant("1")) if total is None else total

    def _product(self, *forms: Form) -> Form:
        total: Form = {}
        for form in forms:
            self.program.work.spend(len(form))
            for slot, count in form.items():
                total[slot] = total.get(slot, 0) + count
        for slot, count in total.items():
            if slot in self._radicands and count not in (0, 1):
                squares = self._power(self._radicands[slot], count // 2)
                return self._product(total | {slot: count % 2}, squares)
        return {slot: count for slot, count in total.items() if count}

    def _power(self, form: Form, count: int) -> Form:
        if count < 0:
            self._divide_by(form)
        return self._product({slot: own * count for slot, own in form.items()})

    def _divide_by(self, form: Form) -> None:
        for slot in form:
            if slot in self._radicands:
                self._divide_by(self._radicands[slot])
            else:
                self.divisors.add(slot)

    def _sum(self, total: Form, *terms: Form) -> Form:
        """Take out the least power of each step, which leaves terms with no poles."""
        for term in terms:
            self.program.work.spend(5 * (len(total) + len(term)))
            least = {k: min(total.get(k, 0), term.get(k, 0)) for k in total | term}
            rests = [
                self._value({k: n for k in least if (n := form.get(k, 0) - least[k])})
                for form in (total, term)
            ]
            total = self._product(least, {self._step("+", operator.add, *sorted(rests)): 1})
        return total

    def _function(
        self, name: object, compute: Callable[..., acb], forms: list[Form], *conditions: Condition
    ) -> Form:
        is_cheap = name in ("power", "log", "exp", *_PARITIES)
        inputs = tuple(map(self._value, forms))
        step = Step(compute, inputs, self._source, ELEMENTARY if is_cheap else SPECIAL, conditions)
        self.required.add(slot := self.program.add(name, step))
        if name in ("power", "exp"):
            self.units.add(slot)
        return {slot: 1}

    def _off_negatives(self, form: Form) -> Condition:
        return Condition(self._value(form), NEGATIVE, self._source)

    def _general_power(self, exponent: Node, base: Form, power: Form) -> Form:
        if (count := whole_value(exponent)) is not None:
            return self._power(base, count)
        halves = whole_value(tree.multiply([tree.number(2), exponent]))
        if halves is None or abs(halves) > tree.MAX_POWER:
            return self._function("power", operator.pow, [base, power], self._off_negatives(base))
        # A square root is not required: if it cancels, its cut does not matter.
        cut = self._off_negatives(base)
        root = self.program.add(
            "sqrt", Step(acb.sqrt, (cut.slot,), self._source, ELEMENTARY, (cut,))
        )
        self._radicands[root] = base
        self.units.add(root)
        return self._power({root: 1}, halves)

    def _call(self, name: str, arguments: list[Form], order: int | None = None) -> Form:
        last = arguments[-1]
        if name in _QUOTIENTS:
            top, bottom = (self._call(part, arguments) if part else {} for part in _QUOTIENTS[name])
            return self._product(top, self._power(bottom, -1))
        if name in _HANKELS:
            first, unit, second = _HANKELS[name]
            irregular = self._product(self._constant(unit), self._call(second, arguments, order))
            return self._sum(self._call(first, arguments, order), irregular)
        if name == "digamma":
            entire = self._function(name, _digamma_over_gamma, arguments)
            return self._product(entire, self._call("gamma", arguments))
        if name == "zeta":
            entire = self._function(name, lambda a: (a - 1) * a.zeta(), arguments)
            return self._product(entire, self._power(self._sum(last, self._constant("-1")), -1))
        if name in _PARITIES and any(slot in self._radicands for slot in last):
            odd, even = _PARITIES[name]
            core = self._function(("even", name), partial(_of_root, even), [self._power(last, 2)])
            return self._product(core, self._power(last, odd))
        is_whole = order is not None and abs(order) < tree.MAX_POWER
        if name in ("besselj", "besseli", "jn", "yn") and order is not None and is_whole:
            return self._whole_bessel(name, order, last)
        conditions = []
        if name not in ENTIRE:
            conditions.append(Condition(self._value(last), CUTS[name], self._source))
        if name in ("coulombf", "coulombg"):
            # Their normalisation holds loggamma(1 + l ± iη).
            for unit in ("I", "-I"):
                shift = self._product(self._constant(unit), arguments[1])
                argument = self._sum(arguments[0], shift, self._constant("1"))
                conditions.append(self._off_negatives(argument))
        return self._function(name, FUNCTIONS[name].enclose, arguments, *conditions)

    def _whole_bessel(self, name: str, order: int, argument: Form) -> Form:
        """Write a function that has no cut as constant·a^n·₀F₁(; b; ∓a²/4)/Γ(b)."""
        if name == "yn":
            regular = self._whole_bessel("jn", -order - 1, argument)
            return self._product(self._constant("1" if order % 2 else "-1"), regular)
        if name == "jn":
            count, lower, scale = order, order + fmpq(3, 2), "sqrt(pi)/2"
        else:
            flips = name == "besselj" and order < 0 and order % 2
            count, lower, scale = abs(order), fmpq(abs(order) + 1), "-1" if flips else "1"
        quarter = 4 if name == "besseli" else -4
        series = self._function(
            ("0F1", lower, quarter),
            lambda square: (square / quarter).hypgeom_0f1(acb(lower), regularized=True),
            [self._power(argument, 2)],
        )
        constant = self._constant(f"{scale}/2^({count})")
        return self._product(constant, self._power(argument, count), series)

    def _hyper(self, node: Call, arguments: list[Form]) -> Form:
        lower = arguments[node.upper : -1]
        tops = map(whole_value, node.arguments[: node.upper])
        is_polynomial = any(top is not None and top <= 0 for top in tops)
        excess = 0 if is_polynomial else node.upper - len(lower)
        if excess > 1:
            raise NotProvedError("hyper diverges, with so many more upper than lower parameters")
        cuts = [Condition(self._value(arguments[-1]), FROM_ONE, node)] if excess == 1 else []
        # Divided by Γ of each lower parameter, the function is entire in those too.
        divided = any(map(tree.names, node.arguments[node.upper : -1]))
        compute = partial(hyper, node.upper, regularized=divided)
        core = self._function(("hyper", node.upper, divided), compute, arguments, *cuts)
        return self._product(core, *(self._call("gamma", [b]) for b in lower if divided))


def _of_root(even: Callable[[acb], acb], square: acb) -> acb:
    """Enclose an even function of either square root, taking one whose cut is far away."""
    return even(square.sqrt() if square.real.mid() > 0 else _I * (-square).sqrt())


def _digamma_over_gamma(a: acb) -> acb:
    """Enclose ψ/Γ = −(1/Γ)′, which Arb's ψ cannot do near its poles."""
    series = acb_series([a, 1], prec=2).rgamma()
    return -series[1] if series.prec >= 2 else acb("nan")
