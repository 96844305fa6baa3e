"""Functions of one variable as numbered steps, each computed from earlier ones, on balls."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from flint import acb, ctx

from ...core.balls import is_nonzero
from ...core.errors import LimitError
from ..formula.tree import Node
from .cuts import Cut

VARIABLE = 0
# Costs are in rough microseconds at low precision. Only the limit on work depends on them.
ARITHMETIC, ELEMENTARY, SPECIAL = 1, 4, 80
_MOST_REMEMBERED = 5_000_000
_NAN = acb("nan", "nan")


class Condition(NamedTuple):
    """The value of step `slot` must avoid `cut`, or the part `source` may not be analytic."""

    slot: int
    cut: Cut
    source: Node


class Step(NamedTuple):
    """One operation. It is analytic in its inputs wherever its conditions hold."""

    compute: Callable[..., acb]
    inputs: tuple[int, ...]
    source: Node
    cost: int = ARITHMETIC
    conditions: tuple[Condition, ...] = ()


class Work:
    """Counts operations, and stops a run that needs too many."""

    def __init__(self, limit: float) -> None:
        self.limit, self.spent = limit, 0.0

    def spend(self, cost: int) -> None:
        """Count operations at the working precision."""
        self.spent += cost * (1 + (ctx.prec / 400) ** 1.5)
        if self.spent > self.limit:
            raise LimitError(
                "the formula needs more work in this region than the limit; take a smaller "
                "region or fewer digits, or raise the limit (--max-points, max_points=)"
            )


class Program:
    """A list of steps, in which an operation that occurs twice is computed once."""

    def __init__(self, variable: Node, work: Work) -> None:
        self.steps, self.varies, self.work = [Step(acb, (), variable)], [True], work
        self._slots: dict[Hashable, int] = {}
        self.remembered: dict[Hashable, dict[int, acb]] = {}

    def add(self, name: Hashable, step: Step) -> int:
        """Return the step's number. Equal names must mean equal operations."""
        slot = self._slots.setdefault((name, step.inputs), len(self.steps))
        if slot == len(self.steps):
            self.work.spend(100)
            self.steps.append(step)
            self.varies.append(any(self.varies[k] for k in step.inputs))
        return slot

    def below(self, slots: Iterable[int]) -> list[int]:
        """Return these steps and all that they or their conditions use, in order."""
        found, waiting = set(), list(slots)
        while waiting:
            if (slot := waiting.pop()) not in found:
                found.add(slot)
                step = self.steps[slot]
                waiting += [*step.inputs, *(condition.slot for condition in step.conditions)]
        return sorted(found)


class Routine:
    """The part of a program that some of its steps need."""

    def __init__(self, program: Program, slots: Iterable[int]) -> None:
        self._work, self._remembered = program.work, program.remembered
        self._constants: dict[int, dict[int, acb]] = {}
        steps = [(slot, program.steps[slot]) for slot in program.below(slots) if slot != VARIABLE]
        self._fixed = [item for item in steps if not program.varies[item[0]]]
        self._varying = [item for item in steps if program.varies[item[0]]]
        self.cost = 10 + sum(step.cost for _, step in self._varying)
        self.conditions = [condition for _, step in steps for condition in step.conditions]

    def values(self, point: acb) -> dict[int, acb]:
        """Enclose each step on a ball. What follows from a value that is not finite is NaN."""
        if (fixed := self._constants.get(ctx.prec)) is None:
            self._work.spend(sum(step.cost for _, step in self._fixed))
            fixed = self._constants[ctx.prec] = _run(self._fixed, {})
        self._work.spend(self.cost)
        if self.cost < 2 * SPECIAL or not point.is_finite():
            return _run(self._varying, {**fixed, VARIABLE: point})
        # A numerator and a denominator share special functions, and are asked about the same balls.
        if len(self._remembered) > _MOST_REMEMBERED // self.cost:
            self._remembered.clear()
        parts = (point.real.mid(), point.imag.mid(), point.real.rad(), point.imag.rad())
        known = self._remembered.setdefault((ctx.prec, *(x.man_exp() for x in parts)), {})
        known.update({**fixed, VARIABLE: point})
        return _run([item for item in self._varying if item[0] not in known], known)

    def culprit(self, point: acb) -> Node | None:
        """Return the first part of the formula that has no finite value on a ball."""
        values = self.values(point)
        steps = (*self._fixed, *self._varying)
        return next((step.source for slot, step in steps if not values[slot].is_finite()), None)


def _run(steps: Sequence[tuple[int, Step]], values: dict[int, acb]) -> dict[int, acb]:
    for slot, step in steps:
        inputs = [values[k] for k in step.inputs]
        values[slot] = step.compute(*inputs) if all(map(acb.is_finite, inputs)) else _NAN
    return values


class Guard:
    """Tests on a ball the conditions under which some steps are analytic."""

    def __init__(self, program: Program, slots: Iterable[int]) -> None:
        self._varies = program.varies
        self.conditions = Routine(program, slots).conditions
        self.routine = Routine(program, (condition.slot for condition in self.conditions))

    def broken(self, box: acb) -> Condition | None:
        """Return the first condition that is not proved on the whole box."""
        values = self.routine.values(box) if self.conditions else {}
        for condition in self.conditions:
            value, cut = values[condition.slot], condition.cut
            if self._varies[condition.slot]:
                if not (value.is_finite() and cut.is_avoided(value)):
                    return condition
            elif not is_nonzero(value - cut.end):
                return condition
        return None


class Factor:
    """One step, as a function of the variable."""

    def __init__(self, program: Program, slot: int) -> None:
        self._slot, self.source = slot, program.steps[slot].source
        self.routine, self.guard = Routine(program, [slot]), Guard(program, [slot])
        self.work = program.work

    def __call__(self, point: acb) -> acb:
        """Enclose the values on a ball. A finite result does not prove analyticity."""
        return self.routine.values(point)[self._slot]
