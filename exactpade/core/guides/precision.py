"""How much working precision to try, and where to stop. Only success depends on it."""

import statistics
from collections.abc import Callable
from typing import TypeVar

from ..balls import bits_for, working_precision
from ..definitions import Definition, nodes_of
from ..errors import HypothesisError, NotProvedError

Result = TypeVar("Result")
# From this many nodes on, the continued fraction is taken in blocks.
MIN_BLOCKED = 72
# Measured on hard-sphere data: the continued fraction loses 3.8 bits a node, or 4.6 in blocks.
_BITS_PER_TEN_NODES = 40, 47


def root_accuracy(problem: Definition, digits: int) -> int:
    """Return the bits to which roots are first sought.

    A residue is proportional to its pole's gap from the nearest zero, and a doublet's gap is
    about the data's last digit.
    """
    data_bits = statistics.median_low(value.height() for value in problem.data)
    return bits_for(digits) + min(max(data_bits, 53), 1000) + 30 + len(problem).bit_length()


def first_bits(problem: Definition, digits: int) -> int:
    """Return the precision of the first attempt."""
    lost = _BITS_PER_TEN_NODES[len(problem) >= MIN_BLOCKED] * len(problem) // 10 + 20
    # Whole 64-bit words: bits beyond one would cost as much as the next.
    return (root_accuracy(problem, digits) + lost + 63) // 64 * 64


def default_cap(problem: Definition, digits: int) -> int:
    """Return 8 times the first precision, plus 16 times the longest number, plus 4096."""
    longest = max(number.height() for number in (*nodes_of(problem), *problem.data))
    longest = max(longest, *(coefficient.height_bits() for coefficient in problem.phase))
    return 8 * first_bits(problem, digits) + 16 * longest + 4096


def escalate(attempt: Callable[[int], Result], bits: int, cap: int) -> Result:
    """Call `attempt(bits)` at that precision, doubling it after each failure up to the cap."""
    while True:
        bits = min(bits, cap)
        try:
            with working_precision(bits):
                return attempt(bits)
        except HypothesisError:
            raise
        except NotProvedError as failure:
            if bits == cap:
                raise type(failure)(f"{failure}, even at the cap of {cap} bits") from None
        bits *= 2
