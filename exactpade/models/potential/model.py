"""The S-matrix of a potential, as a model."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from flint import acb, ctx

from ...core.balls import BITS_PER_DIGIT, bits_for, working_precision
from ...core.coercion import exact_complex, exact_numbers, is_scalar
from ...core.disc import Disc, centre_of
from ...core.errors import InputError, NotProvedError
from ...core.gaussian import Gaussian
from ...core.limits import whole_number
from ...core.numerals import format_real
from ...core.samples import Measurements
from ...core.solution import PoleBounds
from ...reading.samples import make_samples
from ...trusted.fields import Field
from ...trusted.formula.work import Work
from ...trusted.located.claims import MAX_ROOTS
from ...trusted.located.proof import WORK_PER_ROOT
from ...trusted.max_error.image import image, region_of_ball
from ...trusted.max_error.potential import CoveredPotential, shape_around
from ...trusted.max_error.regions import Region
from ...trusted.potential.equation import Equation
from ...trusted.potential.file import equation_json, read_equation
from ...trusted.potential.function import WORK_SHARE
from ...trusted.potential.jost import Element
from ..base import Model, rounded
from ..two_channel import MatrixPole
from . import poles, reading, values
from .covering import function_on
from .origin import require_regular_origin
from .tail import require_short_range

# The most work in one call, in about microseconds.
_MOST_WORK = 6e8
# On a disc or a ball, S is enclosed to so many more digits than were asked for.
_BALL_GUARD_DIGITS = 5


class Potential(Model):
    """The S-matrix of a potential V(r), on all of 0 < r < ∞.

    The equation is −u″/(2·mass) + [V + l(l + 1)/(2·mass·r²)]·u = E·u, with ħ = 1. Far out, u goes
    as exp(−i(kr − lπ/2)) − S·exp(i(kr − lπ/2)). With a 1/r tail, Coulomb's waves take the place of
    these, so S is the nuclear S. With several channels, each wave is divided by √k.

    Args:
        potential: A formula in r, as text or from SymPy, which may hold `Piecewise`; or a
            symmetric matrix of up to six by six of them.
        l: The angular momentum, for S against E.
        energy: The energy, for S against J. Give just one of the two.
        mass: The reduced mass.
        core: The radius of a hard core.
        thresholds: The energy at which each channel opens; 0 by default.
        element: The row and the column of S, from 1. Without it, a matrix gives a value or a
            residue for each pair of open channels, and its samples are `Measurements`.
        sheet: The sign of Im k in each channel, such as "-+". By default, a complex energy is on
            the sheet that is reached from the real axis straight above or below it.
        parameters: A number or a formula for each name other than r.

    Attributes:
        text: V, with the parameters' values in place.
        variable: "E" or "J".

    Raises:
        InputError: An argument cannot be used, or the proof does not cover V at one of its ends.

    >>> barrier = Potential("7.5*r^2*exp(-r)", l=0)
    >>> f"{barrier(3):.10f}"
    '0.3024759857-0.9531570060j'
    >>> f"{barrier.pole_near(3.4).position:.11f}"
    '3.42639031015-0.01277448059j'
    """

    def __init__(
        self,
        potential: object,
        /,
        *,
        l: object = None,  # noqa: E741
        energy: object = None,
        mass: object = 1,
        core: object = 0,
        thresholds: object = None,
        element: object = None,
        sheet: str | None = None,
        **parameters: object,
    ) -> None:
        matrix = reading.read_matrix(potential, parameters)
        radius = reading.real_number(core or 0, "core")
        if not isinstance(sheet, str | None):
            raise InputError('the sheet is text with a sign for each channel, such as "-+"')
        equation = Equation(
            pieces=reading.pieces_of(matrix, radius),
            mass=reading.real_number(mass, "mass"),
            thresholds=reading.read_thresholds(thresholds, len(matrix)),
            core=radius,
            momentum=None if l is None else reading.real_number(l, "l"),
            energy=None if energy is None else reading.real_number(energy, "energy"),
            sheet=sheet,
        )
        # What is proved is then just what a result file says.
        equation = read_equation(Field(equation_json(equation)))
        self._hold(equation, reading.read_element(element, len(matrix)))
        if equation.energy is not None:
            self._elements([Gaussian(equation.energy)])
        try:
            require_regular_origin(equation)
            require_short_range(equation)
        except NotProvedError as refusal:
            raise InputError(f"the potential is refused: {refusal}") from None

    def _hold(self, equation: Equation, element: Element | None) -> None:
        self._equation, self._element = equation, element
        self.text, self.variable = reading.text_of(equation), equation.variable

    @classmethod
    def _of(cls, equation: Equation, element: Element | None) -> "Potential":
        """Return the model of an equation that has been read already."""
        model = cls.__new__(cls)
        model._hold(equation, element)
        return model

    def __call__(self, point: Any, *, digits: int = 15) -> Any:
        """Enclose S at a real or complex point, to about 10^−digits of its size.

        Args:
            point: E or J, or an array of them; or a disc or a ball, for every value on it.
            digits: The digits to prove.

        Returns:
            A `Disc`; for a matrix with no `element`, rows of discs. An array gives doubles.

        Raises:
            NotProvedError: The point is a threshold or a pole, or S cannot be continued to it.
        """
        if (region := region_of_ball(point)) is not None:
            return image(self._covering(region, bits_for(digits + _BALL_GUARD_DIGITS)), region)
        if is_scalar(point):
            (discs,) = self._enclosed_at([exact_complex(point, "point")], digits)
            return discs[0] if self._element else _square(discs)
        array = np.array(point, object)
        points = [exact_complex(x, "point") for x in array.flat]
        rows = self._enclosed_at(points, max(digits, 17))
        found = [list(map(complex, discs)) for discs in rows]
        if self._element or not found:
            return np.array(found, complex).reshape(array.shape)
        squares = np.array(list(map(_square, found)), complex)
        return squares.reshape(*array.shape, *squares.shape[1:])

    def samples(self, nodes: Iterable[object], *, digits: int = 15) -> Any:
        """Return decimal values that are within about 10^−digits of S, relatively.

        Args:
            nodes: The values of E or J. They share their integrations, so give them together.
            digits: The digits of each value.

        Returns:
            `Samples`; for a matrix with no `element`, `Measurements` with a channel for each
            element that is open at all the nodes.
        """
        points = exact_numbers(nodes, "nodes")
        if not points:
            raise InputError("the input is empty: there are no nodes")
        rows = [list(map(centre_of, discs)) for discs in self._enclosed_at(points, digits)]
        if self._element:
            return make_samples(points, [row[0] for row in rows])
        names = tuple(f"S{i + 1}{j + 1}" for i, j in self._elements(points))
        size = len(_square(names))
        return Measurements(
            tuple(points), tuple(zip(*rows, strict=True)), (size, size), names=names
        )

    def pole_near(self, guess: object, *, digits: int = 15) -> Any:
        """Prove discs for a simple pole of S, and for its residue.

        Args:
            guess: Where the search starts.
            digits: The digits to prove.

        Returns:
            The `position` and the `residue`. For a matrix with no `element`, a `MatrixPole`,
            whose `residues` are to `digits` of the largest.

        Raises:
            InputError: The search found no pole.
            NotProvedError: The pole is not simple, or S cannot be continued to it.
        """
        start, digits = exact_complex(guess, "guess"), whole_number("digits", digits, least=1)
        elements = self._elements([start])
        if self._element:
            self._require_coupled()
        coupled = [pair for pair in elements if values.are_coupled(self._equation, *pair)]
        box, found = poles.pole_near(self._equation, coupled, start, digits, Work(_MOST_WORK))
        residues = dict(zip(coupled, found, strict=True))
        with working_precision(box.bits() + 2 * bits_for(digits + 20)):
            position = rounded(box, digits + 2)
            largest = max(found, key=lambda residue: residue.abs_lower())
            discs = [rounded(residues.get(pair, acb(0)), digits + 2, largest) for pair in elements]
        if self._element:
            return PoleBounds(position, discs[0])
        return MatrixPole(position, _square(discs))

    def _enclosed_at(self, points: list[Gaussian], digits: int) -> list[list[Disc]]:
        digits, elements = whole_number("digits", digits, least=1), self._elements(points)
        return values.enclosed(self._equation, elements, points, digits, Work(_MOST_WORK))

    def _where_defined(self, points: list[Gaussian], digits: int) -> dict[Gaussian, Disc]:
        try:
            rows = self._enclosed_at(points, digits)
        except NotProvedError:
            if len(points) == 1:
                return {}
            first, second = points[: len(points) // 2], points[len(points) // 2 :]
            return self._where_defined(first, digits) | self._where_defined(second, digits)
        return {point: row[0] for point, row in zip(points, rows, strict=True)}

    def _elements(self, points: Sequence[Gaussian]) -> list[Element]:
        """Return the element, or all that are open at every point, row by row."""
        equation = self._equation
        if self._element and equation.energy is None:
            return [self._element]
        least = equation.energy
        if least is None:
            least = min((point.re for point in points), default=max(equation.thresholds) + 1)
        channels = [i for i in equation.channels if equation.thresholds[i] < least]
        if not channels:
            raise InputError(f"no channel is open at the energy {format_real(least)}")
        for i in self._element or ():
            if i not in channels:
                raise InputError(f"channel {i + 1} is closed at the energy {format_real(least)}")
        return [self._element] if self._element else [(i, j) for i in channels for j in channels]

    def _covering(self, region: Region, bits: int) -> CoveredPotential:
        """Return polynomials for S on a region, which are right to about so many bits."""
        work = Work(WORK_SHARE * WORK_PER_ROOT * MAX_ROOTS)
        shape = shape_around(region)
        function = function_on(self._equation, self._require_coupled(), shape, bits, work)
        return CoveredPotential(function, region)

    def _require_coupled(self) -> Element:
        """Return the one element whose poles are sought."""
        if self._element is None:
            raise InputError("this potential is a matrix; name one element, as in element=(1, 1)")
        if not values.are_coupled(self._equation, *self._element):
            raise InputError("this element is 0 and has no poles: its channels are not coupled")
        return self._element

    def _settings(self) -> dict[str, Any]:
        """Return the arguments that make this model again, but for those at their defaults."""
        equation = self._equation
        numbers = {"l": equation.momentum, "energy": equation.energy}
        numbers["mass"] = None if equation.mass == 1 else equation.mass
        numbers["core"] = equation.core or None
        found: dict[str, Any] = {k: format_real(v) for k, v in numbers.items() if v is not None}
        if any(equation.thresholds):
            found["thresholds"] = list(map(format_real, equation.thresholds))
        if self._element and len(equation.channels) > 1:
            found["element"] = self._element[0] + 1, self._element[1] + 1
        if equation.sheet:
            found["sheet"] = equation.sheet
        return found

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self._settings().items())
        return f"Potential({self.text!r}, {settings})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Potential) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (equation_json(self._equation), self._element)

    def _value(self, point: Gaussian) -> acb:
        self._require_coupled()
        return self._enclosed_at([point], _working_digits())[0][0].to_acb()

    def _pole(self, guess: Gaussian) -> tuple[acb, acb]:
        elements, work = [self._require_coupled()], Work(_MOST_WORK)
        box, (residue,) = poles.pole_near(self._equation, elements, guess, _working_digits(), work)
        return box, residue


def _working_digits() -> int:
    return int(ctx.prec / BITS_PER_DIGIT)


def _square(items: Sequence[Any]) -> Any:
    """Arrange the elements of a matrix in rows."""
    size = round(len(items) ** 0.5)
    return tuple(tuple(items[at : at + size]) for at in range(0, len(items), size))


def _restored(equation: dict[str, Any], element: Element | None) -> Potential:
    return Potential._of(read_equation(Field(equation)), element)
