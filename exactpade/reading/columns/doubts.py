"""Asks about a choice of columns that the headings or the numbers speak against."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ...core.samples import PHASELESS_FORMS
from ..options import WITH_ANGLE, possible_columns
from ..questions import Answer, Caution, Note, command, option
from .answers import MAX_ETA, Offers
from .headings import customary_order, mentions
from .number_signs import (
    FEWEST_ROWS,
    FULL_TURN,
    are_error_bars,
    is_even_grid,
    is_monotonic,
    is_ragged,
    likely_polar_form,
)

_MAX_CHANNELS_CHECKED = 16
# A first node so many times the others' range away is no step of a logarithmic grid.
_FAR = 10
_SIZES, _ANGLES = {"abs", "db", "radius", "gain", "eta", "power"}, {"angle", "shift"}


class Doubts(Offers):
    """The checks of a choice. Each raises a question, or yields remarks on lesser doubts."""

    def check(self) -> Iterator[str]:
        """Run every check that applies."""
        request, found = self.request, self.found
        if request.kind != "samples":
            return
        yield from self._whole_number_bars()
        for channel in found.channels:
            yield from self._headings(channel)
        if not request.sweep and len(found.node) == 1:
            yield from self._first_row()
            if request.columns is None:
                self._node()
        for channel in found.channels[:_MAX_CHANNELS_CHECKED]:
            if found.form in WITH_ANGLE:
                yield from self._polar(channel)
            elif len(channel) == 1:
                self._single(channel[0])
            elif not found.headed and (request.columns is None or request.values is None):
                self._order(channel)
                if request.values is None:
                    self._names(channel)
                    yield from self._imaginary_part(channel)
                    self._numbers(channel)

    def _whole_number_bars(self) -> Iterator[str]:
        for use, given in self.request.bars.items():
            columns = possible_columns(given)
            spare = [k for k in columns if k > 1 and k not in self.found.columns]
            if columns and use in self.found.others:
                meaning = f"read from {self.outline.labels(self.found.others[use])}"
            elif columns and spare == columns and all(map(self.outline.reals, spare)):
                meaning = f"taken to be the number {given}"
            else:
                continue
            advice = f"write column:{given} for the column, or {given}.0 for the number"
            yield Caution(f"the {use.replace('_', ' ')} was {meaning}; {advice}")

    def _headings(self, channel: Sequence[int]) -> Iterator[str]:
        """Ask for what the headings leave open, and about what is not understood in them."""
        outline, found, form = self.outline, self.found, self.found.form
        unexplained, labels = outline.unexplained(channel), outline.labels(channel)
        doubt = f"the heading of {outline.labels(unexplained)} is not wholly understood"
        if self.request.values is not None:
            if form in WITH_ANGLE and not self.request.angle and channel[-1] in unexplained:
                yield Caution(f"{doubt}; check the unit of the angle")
        elif not found.headed or channel[0] in outline.written_complex:
            return
        elif unexplained:
            remark = "If the numbers are another function of these, convert them first"
            raise self.question(doubt, self.every(channel), channel, remark)
        elif not form and outline.heading(channel[0]).part == "re":
            answers = self.polar(channel) if found.angle else [self.reading(channel, "re-im")]
            raise self.question(f"the units of {labels} do not suit Re and Im", answers, channel)
        elif not form:
            doubt = f"the headings of {labels} do not give their form"
            raise self.question(doubt, self.polar(channel), channel)
        elif form in WITH_ANGLE and not found.angle:
            answers = self.polar(channel, form) if channel[1:] else self.single(channel[0])
            raise outline.ask(f"the headings of {labels} do not give the angle's unit", answers)
        elif form == "power" and outline.heading(channel[0]).unknown_words:
            words = " ".join(sorted(outline.heading(channel[0]).unknown_words))
            yield Note(f"{labels} was read as a power, with {words!r} as only a name")

    def _first_row(self) -> Iterator[str]:
        """Notice a line such as `101 4.9 5.1`, which gives the number of rows and their range."""
        outline, found = self.outline, self.found
        nodes, (lowest, highest) = outline.reals(found.node[0]), self.request.window.rough_ends()
        is_named = found.headed or outline.heading(found.node[0]).names_a_node
        if is_named or not outline.count or len(nodes) < FEWEST_ROWS:
            return
        first, low, high = nodes[0], min(nodes[1:]), max(nodes[1:])
        counts_rows = first == outline.count - 1
        gap = max(low - first, first - high)
        signs = [gap > high - low, gap > _FAR * (high - low), counts_rows, not is_monotonic(nodes)]
        if sum(signs) < 2 or not is_monotonic(nodes[1:]) or not lowest <= first <= highest:
            return
        cells = [outline.preview[k][0].real for k in found.columns[1:]]
        # The preview may miss the last few nodes.
        slack = 2 * abs(nodes[-1] - nodes[-2])
        gives_range = abs(min(cells) - low) + abs(max(cells) - high) <= slack
        doubt = f"the first node, {first:g}, stands apart from the others"
        if self.request.columns is None and counts_rows and gives_range:
            middle = f"{(first + (high if first > high else low)) / 2:.15g}"
            without = Answer(
                {"node_range": f":{middle}" if first > high else f"{middle}:"}, "the other rows"
            )
            answers = [] if low <= first <= high else [without]
            doubt += (
                ", and its row gives their number and range. If it is a heading, start it with #"
            )
            raise outline.ask(doubt, [*answers, outline.answer(found.columns, "all rows")])
        yield Note(f"{doubt}, and was read as a sample; if its row is a heading, start it with #")

    def _node(self) -> None:
        """Notice that the nodes stand in a column that would be read as a value."""
        outline, found = self.outline, self.found
        node, channel = found.node[0], found.channels[0]
        nodes, is_constant = outline.reals(node), outline.is_constant(node)
        is_named = outline.heading(node).names_a_node and not is_constant
        is_disordered = outline.is_complex(node) or not is_monotonic(nodes)
        for column in () if is_named or outline.is_complex(channel[0]) else channel:
            numbers = outline.reals(column)
            if found.headed:
                # The line that put the node last may be a remark, and no header.
                likelier = is_disordered and column < node and len(numbers) > 3
            elif is_constant:
                likelier = True
            elif outline.heading(column).names_a_node:
                likelier = not (channel[1:] and customary_order(*map(outline.heading, channel)) > 0)
            else:
                likelier = (
                    is_disordered and is_even_grid(numbers) and not is_even_grid(sorted(nodes))
                )
            if likelier and is_monotonic(numbers):
                others = sorted(k for k in (node, *channel) if k != column)
                if others[1:] and (is_constant or is_even_grid(nodes)):
                    del others[0]  # A first column that is constant, or only counts, is no value.
                orders = [column, *others], found.columns
                answers = [outline.answer(c, f"the node in column {c[0] + 1}") for c in orders]
                if found.headed and found.form == "re-im":
                    answers = [answer.adding(values="re-im") for answer in answers]
                doubt = f"{outline.label(column)} looks more like the nodes than"
                raise outline.ask(f"{doubt} {outline.label(node)}", answers)

    def _single(self, column: int) -> None:
        """Ask what one real column is, unless its heading and its numbers agree on that."""
        outline, request, found = self.outline, self.request, self.found
        if request.values is not None or column in outline.written_complex:
            return
        label, answers, remark = outline.label(column), self.single(column), ""
        if found.form in PHASELESS_FORMS:
            # Noise may take a power under zero, but not all of it.
            low, high = outline.extent(column)
            if {"abs": low, "power": high}.get(found.form, 0) >= 0:
                return
            doubt = f"{label} is negative, so it is no modulus or power"
        elif outline.after_text and request.columns is None:
            doubt = (
                f"text follows {label}. If it is a unit, move it to the header. This is ambiguous"
            )
            beyond = outline.answer([*found.columns, outline.after_text[0]], "Re and Im around it")
            answers.insert(0, beyond.adding(values="re-im"))
        elif outline.heading(column).part in (_SIZES | _ANGLES) - {"power"}:
            doubt = f"{label} does not look like a real value"
        elif request.columns is not None:
            return
        elif any(outline.heading(k).part == "im" for k in range(column, column + 3)):
            doubt = f"the header names an imaginary part, but only {label} has values"
        else:
            doubt, first = f"one real column of values, {label}, is ambiguous", min(outline.preview)
            if first not in found.all_columns:
                answers.insert(1, outline.answer([first, *found.columns], "the index as the node"))
            if request.sweep:
                remark = "A sweep's rows are the parameter, x, Re S and Im S; without a parameter"
                remark += f", use {command('poles')}"
        raise self.question(doubt, answers, [column], remark)

    def _order(self, channel: Sequence[int]) -> None:
        """Notice two columns that are not one quantity's real part and then its imaginary part."""
        outline, (first, second) = self.outline, channel
        a, b = map(outline.heading, channel)
        pairs = [pair.columns for pair in outline.pairs]
        said = {} if pairs or {a.part, b.part} & {"re", "im"} else mentions(outline.prose)
        im_is_elsewhere = any(outline.heading(k).part == "im" for k in range(first + 1, second + 9))
        if (first, second) in pairs:
            return
        if (
            (second, first) in pairs
            or (a.part != b.part and (a.part == "im" or b.part == "re"))
            or customary_order(a, b) < 0
            or said.get("re", 0) > said.get("im", math.inf)
        ):
            doubt = f"the header suggests that {outline.label(first)} is the imaginary part"
            pairs = [(second, first)]
        elif (
            any(k in pair for pair in pairs for k in channel)
            or a.part == b.part in ("re", "im")
            or (a.part == "re" and b.part != "im" and im_is_elsewhere)
            or len({a.element, b.element} - {""}) > 1
        ):
            doubt = f"{outline.labels(channel)} do not look like Re and Im of one quantity"
        else:
            return
        picks = ([*self.found.keys, *pair] for pair in (*pairs, channel))
        answers = (outline.answer(pick, f"Re in {outline.label(pick[-2])}") for pick in picks)
        raise outline.ask(doubt, [answer.adding(values="re-im") for answer in answers])

    def _names(self, channel: Sequence[int]) -> None:
        """Notice a size and an angle, or a value and its error, that would be read as Re and Im."""
        outline, (first, second) = self.outline, channel
        a, b = map(outline.heading, channel)
        is_customary = customary_order(a, b) > 0
        positive = [k for k in channel if outline.extent(k)[0] >= 0]
        if not is_customary and second in outline.errors and second in positive:
            doubt = f"{outline.label(second)} looks like an error bar, not an imaginary part"
            answers = [self.reading(columns, "re-im") for columns in ([first], channel)]
            raise self.question(doubt, self.barred(first, second) + answers, [first])
        sizes = [k for k in positive if outline.heading(k).part in _SIZES]
        angles = [k for k in channel if outline.heading(k).part in _ANGLES]
        # In the customary R and X, the R alone is no radius.
        if angles or len(sizes) > (1 if is_customary else 0) or "db" in (a.part, b.part):
            is_swapped = angles == [first] or (not angles and a.part not in _SIZES)
            ordered = channel[::-1] if is_swapped else channel
            answers = [*self.polar(ordered), self.reading(channel, "re-im")]
            doubt = f"{outline.labels(channel)} do not look like a real and an imaginary part"
            raise self.question(doubt, answers, ordered)

    def _imaginary_part(self, channel: Sequence[int]) -> Iterator[str]:
        """Notice an Im that may be none: zeros, error bars, or a second cross section."""
        outline, request = self.outline, self.request
        first, second = map(outline.reals, channel)
        if self.found.node[1:] or len(second) < FEWEST_ROWS or len(first) != len(second):
            return
        for_fit, is_question = replace(self, request=replace(request, several=True)), False
        if not any(second):
            is_question = outline.name(channel[0]) == outline.name(channel[1]) != ""
            if request.several and min(first) >= 0 and not is_question:
                return  # Such measurements have their own remark, whatever they come from.
            doubt, answers = "is all zeros", for_fit.single(channel[0])
            answers = [answer for answer in answers if answer.options["values"] in PHASELESS_FORMS]
        elif are_error_bars(first, second):
            # A formula may have such an Im, but noise in Re alone rules that out.
            is_noisy = is_ragged(self._along_nodes(channel[0]))
            is_question = request.several and request.columns is None and is_noisy
            doubt, answers = "has the pattern of error bars", for_fit.barred(*channel)
        elif all(outline.heading(k).says("sigma") for k in channel) and min(*first, *second) >= 0:
            doubt, answers = "may be a cross section", [Answer({"values": "power"}, "two of them")]
        else:
            return
        doubt = f"{outline.label(channel[1])} {doubt}"
        if is_question:
            raise self.question(doubt, [*answers, self.reading(channel, "re-im")], channel[:1])
        advice = "give" if request.several else f"use {command('fit')} with"
        advice += f" {option(**answers[0].options)} for {answers[0].meaning}"
        yield Note(f"{doubt}, but was read as Im. If it is not, {advice}")

    def _numbers(self, channel: Sequence[int]) -> None:
        """Notice a polar reading that is a far simpler function."""
        outline, found = self.outline, self.found
        if len(found.node) > 1 or outline.is_complex(found.node[0]):
            return
        a, b = map(outline.heading, channel)
        are_named = bool(a.text and b.text) and not (a.says("neutral") and b.says("neutral"))
        are_unknown = are_named and customary_order(a, b) <= 0 and (a.part, b.part) != ("re", "im")
        rows = list(zip(*(outline.preview[k] for k in (*found.keys, *channel)), strict=True))
        # Of a sweep, only the first slice.
        rows = [row[-3:] for row in rows if row[:-3] == rows[0][:-3]]
        points = [(x.real, p.real, q.real) for x, p, q in rows if math.isfinite((x + p + q).real)]
        said = set(mentions(outline.prose)) - {outline.heading(found.node[0]).part}
        in_prose = bool(said & _SIZES and said & _ANGLES and "im" not in said)
        if guess := likely_polar_form(points, suspected=are_unknown or in_prose):
            ordered = channel[::-1] if guess.swapped else channel
            answers = [self.reading(ordered, guess.form, guess.angle)]
            answers += self.polar(ordered, guess.form)
            answers.insert(len(answers) if guess.is_simpler else 0, self.reading(channel, "re-im"))
            size = "decibels" if guess.form == "db-arg" else "a modulus"
            doubt = f"the numbers in {outline.labels(ordered)} could be {size} and an angle"
            raise self.question(doubt, answers, ordered)

    def _polar(self, channel: Sequence[int]) -> Iterator[str]:
        """Check the size, the order and the angle's unit of a form with an angle."""
        outline, request, found = self.outline, self.request, self.found
        size, angle = outline.heading(channel[0]), outline.heading(channel[-1])
        sizes, angles = outline.extent(channel[0]), outline.extent(channel[-1])
        if found.form == "abs-arg" and (size.part == "db" or (found.headed and sizes[0] < 0)):
            cause = "is in decibels" if size.part == "db" else "is negative, so it is no modulus"
            raise outline.ask(f"{outline.label(channel[0])} {cause}", self.polar(channel))
        is_reversed = size.part in _ANGLES and angle.part not in _ANGLES
        if found.form == "eta-delta" and not found.headed:
            could_be_eta = [low >= 0 and high <= MAX_ETA for low, high in (sizes, angles)]
            is_reversed |= could_be_eta == [False, True]
        if request.columns is None and is_reversed:
            doubt = f"{outline.label(channel[0])} looks like the angle, which must come last"
            raise outline.ask(doubt, [outline.answer([*found.keys, *channel[::-1]], "that order")])
        if found.angle or self.angle_units(channel[-1])[0] == "rad":
            return
        # Radians pass 2π only when unwrapped, and then they move in small steps.
        steps = [abs(q - p) for p, q in pairwise(self._along_nodes(channel[-1]))]
        leaps = not request.sweep and max(steps, default=0) > FULL_TURN["rad"]
        label, largest = outline.label(channel[-1]), max(angles, key=abs)
        if (leaps and abs(largest) <= FULL_TURN["deg"]) or found.form == "db-arg":
            answers = [Answer({"angle": "deg"}, "degrees"), Answer({"angle": "rad"}, "radians")]
            raise outline.ask(f"{label} may not be in radians", answers)
        yield Caution(
            f"{outline.where}: {label} was read as radians, though it reaches {largest:.4g}; "
            f"give {option(angle='deg')} or {option(angle='rad')}"
        )

    def _along_nodes(self, column: int) -> list[float]:
        nodes, numbers = self.outline.reals(self.found.node[0]), self.outline.reals(column)
        return [number for _, number in sorted(zip(nodes, numbers, strict=False))]
