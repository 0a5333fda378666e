"""Occurrences that have begun, and what each next value makes of them.

Values are placed from the west, and the m that are left are renumbered from 0. A *threat* is a
*tail*, the points of a pattern that are still missing, with an interval [low, high) for the value
of each. The intervals are tight: each leaves values for the points below and above it.

A value r may *join* a threat as its next point, or *pass* it. If only one point would then be
missing, and may lie anywhere east, the threat is *settled*: each value in that point's interval is
sure to complete an occurrence.
"""

from typing import NamedTuple

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.hash_table import Batch, HashTable, number_keys
from permcount.jit.intrinsics import get, keep_loops, lowest_bit, put

SIZE, REST, IS_ADJACENT, IS_ANCHORED, IS_SETTLED, ADJACENCIES, POINTS = range(7)
"""The columns of a tail: its number of points; the tail without its first; whether its first point
must come next; whether its last must end the permutation; whether joining settles it; and its
number of adjacencies. From `POINTS` on, point i has two: its rank, and the index of the point of
rank i."""
TAIL, LOW, HIGH = range(3)
"""The 16-bit fields of a threat, where each point has a pair from `LOW` on. Threat 0 is all zeros,
and stands for none."""
FIELDS_A_WORD = 4
PASSED, JOINED = range(2)


class Tails(NamedTuple):
    """Every tail of some patterns. Number 0 is the empty one."""

    columns: Array
    covers: Array
    """At [a, b], whether tail a ends in the points of b, with all the adjacencies that b has."""


class Threats(NamedTuple):
    """The threats of one level, in an order in which a threat implies only earlier ones."""

    tails: Tails
    fields: Array
    """A row of 16-bit fields for each threat."""
    implying: Array
    """For each threat, a row of bits for itself and those that imply it. It may have no rows."""


class Outcomes(NamedTuple):
    """The immediate effect on each threat of each of the m values that may come next."""

    m: int
    gains: Array
    """At [threat, r], the number of occurrences that placing r makes certain."""
    gaining: Array
    """For each threat, a row of bits for the values whose gain is not 0."""
    forks: Array
    """For each threat, 1 if a value can turn it into two, and otherwise 0."""


@helper
def _interval(fields: Array, point: int) -> tuple[int, int]:
    return i64(get(fields, LOW + 2 * point)), i64(get(fields, HIGH + 2 * point))


@helper
def _set_interval(fields: Array, point: int, low: int, high: int) -> None:
    put(fields, LOW + 2 * point, u64(low))
    put(fields, HIGH + 2 * point, u64(high))


@helper
def _beside(tail: Array, fields: Array, point: int, r: int) -> tuple[int, int]:
    """What is left of a later point's interval, once r has joined."""
    low, high = _interval(fields, point)
    if tail[u64(POINTS + 2 * point)] > tail[POINTS]:
        return max(low, r + 1), high
    return low, min(high, r)


@kernel
def find_outcomes(threats: Threats, out: Outcomes) -> None:
    """Write each threat's gains and forks to `out`, which starts as zeros. O(m) a threat."""
    keep_loops()
    for threat in range(1, len(threats.fields)):
        fields = threats.fields[threat]
        tail = threats.tails.columns[fields[TAIL]]
        if not tail[IS_SETTLED]:
            out.forks[threat] = 0 if tail[IS_ADJACENT] else 1
            continue
        if tail[IS_ANCHORED] and out.m > 1:
            continue
        first, last = _interval(fields, 0)
        for r in range(first, last):
            low, high = (0, 1) if tail[SIZE] == 1 else _beside(tail, fields, 1, r)
            out.gains[threat, r] = high - low
            out.gaining[threat, r >> 6] |= u64(1) << u64(r & 63)


@helper
def _tighten(tail: Array, fields: Array) -> bool:
    """Shrink each interval to leave values for the other points. Return False if one empties."""
    floor = 0
    for rank in range(tail[SIZE]):
        point = tail[u64(POINTS + 2 * rank + 1)]
        floor = max(floor, i64(get(fields, LOW + 2 * point)))
        put(fields, LOW + 2 * point, u64(floor))
        floor += 1
    ceiling = 2**16
    for rank in range(tail[SIZE] - 1, -1, -1):
        point = tail[u64(POINTS + 2 * rank + 1)]
        low, high = _interval(fields, point)
        ceiling = min(ceiling, high)
        if ceiling <= low:
            return False
        put(fields, HIGH + 2 * point, u64(ceiling))
        ceiling -= 1
    return True


@helper
def _without(r: int, end: int) -> int:
    """An end of an interval, renumbered once r is placed."""
    return end - 1 if end > r else end


@helper
def _write_move(tails: Tails, fields: Array, r: int, move: int, out: Array) -> None:
    """The threat after r has passed or joined; zeros if it cannot, or if that ends the threat."""
    tail = tails.columns[get(fields, TAIL)]
    for field in range(len(out)):
        put(out, field, 0)
    if move == PASSED:
        if tail[IS_ADJACENT]:
            return
        number = i64(get(fields, TAIL))
    else:
        low, high = _interval(fields, 0)
        if tail[IS_SETTLED] or not low <= r < high:
            return
        number = tail[REST]
    after = tails.columns[u64(number)]
    for point in range(after[SIZE]):
        low, high = (
            _interval(fields, point) if move == PASSED else _beside(tail, fields, point + 1, r)
        )
        _set_interval(out, point, _without(r, low), _without(r, high))
    if _tighten(after, out):
        put(out, TAIL, u64(number))
    else:
        for point in range(after[SIZE]):
            _set_interval(out, point, 0, 0)


@kernel
def find_moves(
    threats: Threats,
    met: Array,
    m: int,
    table: HashTable,
    batch: Batch,
    fields: Array,
    moves: Array,
) -> bool:
    """Number what each threat becomes, for each value that its row of bits in `met` names.

    `moves` gets the numbers, at ``2 * (threat * m + r)`` plus `PASSED` or `JOINED`. `fields` is the
    batch's first two keys, as threats. Return False if the table fills up. O(tail's size) a move.
    """
    keep_loops()
    for threat in range(1, len(met)):
        for word in range(met.shape[1]):
            values = met[threat, word]
            while values:
                r = 64 * word + lowest_bit(values)
                values &= values - u64(1)
                for move in range(2):
                    _write_move(threats.tails, threats.fields[threat], r, move, fields[move])
                if not number_keys(table, batch, i64(2), moves, 2 * (threat * m + r)):
                    return False
    return True


@helper
def implies(threats: Threats, narrow: int, wide: int) -> bool:
    """Whether whatever completes the first threat also completes the second."""
    inner = threats.fields[u64(narrow)]
    outer = threats.fields[u64(wide)]
    if not threats.tails.covers[get(inner, TAIL), get(outer, TAIL)]:
        return False
    size = threats.tails.columns[get(outer, TAIL), SIZE]
    extra = threats.tails.columns[get(inner, TAIL), SIZE] - size
    for point in range(size):
        low, high = _interval(inner, extra + point)
        floor, ceiling = _interval(outer, point)
        if low < floor or ceiling < high:
            return False
    return True


@kernel
def find_implying(threats: Threats) -> None:
    """Fill in `threats.implying`, which starts as zeros. O(tail's size) a pair of threats."""
    keep_loops()
    for wide in range(1, len(threats.fields)):
        for narrow in range(wide, len(threats.fields)):
            if implies(threats, narrow, wide):
                threats.implying[u64(wide), u64(narrow >> 6)] |= u64(1) << u64(narrow & 63)
