"""The completions of each state, summed from the last level back to the first.

A number is kept in *digits* of 48 bits, with a row of an array for each digit from the lowest. So
up to 2**16 of them add without a carry, and any size is exact.
"""

from typing import NamedTuple

from permcount.avoiders.merging.states_kernel import Edges, edges_of
from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, keep_loops, prefetch, put
from permcount.jit.scratch import clear

DIGIT_BITS = 48
_DIGIT = u64(2**DIGIT_BITS - 1)
_EDGES_AHEAD = 24


class Polynomials(NamedTuple):
    """For each state of a level, its completions by how much they gain."""

    lows: Array
    """Each state's least gain."""
    starts: Array
    """Where each state's coefficients start, from that of its least gain; and then their number."""
    digits: Array


@kernel
def add_counts(edges: Edges, below: Array, out: Array, first: int, last: int) -> None:
    """Give each state in [first, last) the sum of its targets' counts. O(digits) an edge.

    Exact if `out` has enough digits for the sums.
    """
    keep_loops()
    last_edge = len(edges.targets) - 1
    for state in range(first, last):
        start, stop = edges_of(edges, state)
        total = u64(0)
        for digit in range(len(out)):
            if digit < len(below):
                counts = below[u64(digit)]
                for edge in range(start, stop):
                    prefetch(counts, i64(get(edges.targets, min(edge + _EDGES_AHEAD, last_edge))))
                    total += get(counts, i64(get(edges.targets, edge)))
            out[u64(digit), u64(state)] = total & _DIGIT
            total >>= u64(DIGIT_BITS)


@kernel
def find_spans(
    edges: Edges,
    allowances: Array,
    below: Polynomials,
    lows: Array,
    lengths: Array,
    first: int,
    last: int,
) -> int:
    """Give these states their least gains and numbers of coefficients, within any allowances.

    This returns a bound on the coefficients that their edges add. O(1) an edge.
    """
    keep_loops()
    added = 0
    for state in range(first, last):
        low = 2**62
        high = -(2**62)
        start, stop = edges_of(edges, state)
        for edge in range(start, stop):
            target = get(edges.targets, edge)
            length = below.starts[target + u64(1)] - below.starts[target]
            if length:
                least = below.lows[target] + edges.gains[u64(edge)]
                low = min(low, least)
                high = max(high, least + length)
                added += length
        if len(allowances):
            high = min(high, allowances[u64(state)] + 1)
        lows[u64(state)] = low if low < high else 0
        lengths[u64(state)] = high - low if low < high else 0
    return added


@helper
def _add_run(out: Array, at: int, source: Array, start: int, length: int) -> None:
    for index in range(length):
        put(out, at + index, get(out, at + index) + get(source, start + index))


@helper
def _carry(lower: Array, higher: Array, start: int, stop: int) -> None:
    """Start the higher digits as what the lower ones carry."""
    for index in range(start, stop):
        put(higher, index, get(lower, index) >> u64(DIGIT_BITS))
        put(lower, index, get(lower, index) & _DIGIT)


@kernel
def add_polynomials(
    edges: Edges, below: Polynomials, out: Polynomials, first: int, last: int
) -> None:
    """Give these states the sums of their targets' polynomials, each shifted by its edge's gain.

    O(coefficients × digits) an edge. Exact if `out` has enough digits for the sums.
    """
    for state in range(first, last):
        begin = out.starts[u64(state)]
        end = out.starts[u64(state + 1)]
        start, stop = edges_of(edges, state)
        clear(out.digits[0], begin, end)
        for digit in range(len(below.digits)):
            sums = out.digits[u64(digit)]
            for edge in range(start, stop):
                target = get(edges.targets, edge)
                source = below.starts[target]
                at = begin + below.lows[target] + edges.gains[u64(edge)] - out.lows[u64(state)]
                length = min(below.starts[target + u64(1)] - source, end - at)
                _add_run(sums, at, below.digits[u64(digit)], source, length)
            if digit + 1 < len(out.digits):
                _carry(sums, out.digits[u64(digit + 1)], begin, end)


@helper
def _add_signed(number: Array, counts: Array, state: int, sign: int) -> bool:
    """Add or take away a state's count, and say whether that borrowed past the top digit."""
    carried = 0
    for digit in range(len(number)):
        carried += i64(get(number, digit))
        if digit < len(counts):
            carried += sign * i64(counts[u64(digit), state])
        put(number, digit, u64(carried) & _DIGIT)
        carried >>= DIGIT_BITS
    return carried < 0


@kernel
def descend(
    edges: Edges, below: Array, digits: int, numbers: Array, states: Array, values: Array
) -> None:
    """For each row, follow the edge that leads to its state's completion with the row's number.

    A row of `numbers` is one number, of which the lowest `digits` are in use. It becomes the number
    among the target's completions, and `values` gets the edge's value. O(edges × digits) a row.
    """
    keep_loops()
    for row in range(len(states)):
        number = numbers[u64(row)][:digits]
        edge = i64(get(edges.firsts, i64(get(states, row))))
        while not _add_signed(number, below, get(edges.targets, edge), -1):
            edge += 1
        target = get(edges.targets, edge)
        _add_signed(number, below, target, 1)
        put(states, row, target)
        put(values, row, get(edges.values, edge))
