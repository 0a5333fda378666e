"""One level of the states that prefixes merge into, and the edges to the next.

A *state* is the threats that a prefix leaves (see `threats_kernel`). Each has a weight: what
completing it adds to the count, or `FORBIDDEN`. An edge's *gain* is what its value adds, and a
state's *allowance* is the most that it may still gain. A threat is dropped if the threats that it
implies weigh more than the allowance. It becomes forbidden if they do so together with its own
weight.

A level's keys take one of two forms. A *list* has a word for each threat in order, with its weight
above it. Where all are forbidden and the level has few, a *set* is quicker: it has a bit for each
threat that implies one of the state's, so a next state is just an OR.
"""

from typing import NamedTuple

import numpy as np

from permcount.avoiders.merging.threats_kernel import JOINED, PASSED, Outcomes, Threats, implies
from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.hash_table import HOLE, SPARE_WORDS, Batch, HashTable, number_keys
from permcount.jit.intrinsics import bits_below, get, keep_loops, lowest_bit, popcount, put
from permcount.jit.vectors import VectorKind, load, splat, store

THREAT_BITS = 24
MOST_WEIGHT = 2**31 - 1
"""No weight, gain or count may be larger in magnitude."""
FORBIDDEN = 2**36
_NO_LIMIT = FORBIDDEN // 2
BATCH_KEYS = 64

_CHUNK = VectorKind(np.uint64, SPARE_WORDS)
"""A vector that holds part of a set. Rows of `Threats.implying` are padded to whole vectors."""


class Level(NamedTuple):
    """The states that have the same number of values left, as keys of `width` words each."""

    threats: Threats
    keys: Array
    width: int
    are_sets: bool
    allowances: Array
    """One for each state, or none at all if the count has no limit."""


class Edges(NamedTuple):
    """For each state in turn, an edge for each value that may come next, from the lowest."""

    firsts: Array
    """Where each state's edges start, and then their number."""
    targets: Array
    gains: Array
    """What each edge adds to the count. This and `values` may be empty, and are then skipped."""
    values: Array


class StateSpace(NamedTuple):
    """Scratch space for one state: its threats, their weights, and bits for the allowed values."""

    threats: Array
    weights: Array
    open: Array
    next_threats: Array
    next_weights: Array


def new_space(level: Level, outcomes: Outcomes) -> StateSpace:
    most = len(level.threats.fields) if level.are_sets else level.width
    return StateSpace(
        threats=np.empty(most, np.uint64),
        weights=np.full(most, FORBIDDEN, np.int64),
        open=np.empty(outcomes.gaining.shape[1], np.uint64),
        next_threats=np.empty(2 * most, np.uint64),
        next_weights=np.empty(2 * most, np.int64),
    )


@helper
def edges_of(edges: Edges, state: int) -> tuple[int, int]:
    """The first of a state's edges, and the one after its last."""
    return i64(get(edges.firsts, state)), i64(get(edges.firsts, state + 1))


@helper
def _read_set(level: Level, state: int, space: StateSpace) -> int:
    implying = level.threats.implying
    count = 0
    for word in range(level.width):
        bits = get(level.keys, state * level.width + word)
        for index in range(count):
            bits &= ~implying[get(space.threats, index), u64(word)]
        while bits:
            threat = u64(64 * word + lowest_bit(bits))
            put(space.threats, count, threat)
            count += 1
            bits &= ~implying[threat, u64(word)]
    return count


@helper
def _read_list(level: Level, state: int, space: StateSpace) -> int:
    for index in range(level.width):
        entry = get(level.keys, state * level.width + index)
        if not entry:
            return index
        put(space.threats, index, entry & bits_below(THREAT_BITS))
        space.weights[u64(index)] = i64(entry) >> THREAT_BITS
    return level.width


@helper
def _gain(outcomes: Outcomes, space: StateSpace, count: int, r: int) -> int:
    gain = 0
    for index in range(count):
        gain += space.weights[u64(index)] * i64(outcomes.gains[get(space.threats, index), u64(r)])
    return gain


@helper
def _read(level: Level, outcomes: Outcomes, state: int, space: StateSpace) -> int:
    """Put a state into `space`, and return the number of its threats."""
    count = _read_set(level, state, space) if level.are_sets else _read_list(level, state, space)
    for word in range(len(space.open)):
        left = outcomes.m - 64 * word
        values = bits_below(left) if left < 64 else ~u64(0)
        for index in range(count):
            if space.weights[u64(index)] == FORBIDDEN:
                values &= ~outcomes.gaining[get(space.threats, index), u64(word)]
        untested = values if len(level.allowances) else u64(0)
        while untested:
            bit = lowest_bit(untested)
            untested &= untested - u64(1)
            if _gain(outcomes, space, count, 64 * word + bit) > level.allowances[u64(state)]:
                values ^= u64(1) << u64(bit)
        put(space.open, word, values)
    return count


@kernel
def survey(
    level: Level,
    outcomes: Outcomes,
    first: int,
    last: int,
    space: StateSpace,
    degrees: Array,
    met: Array,
) -> tuple[int, int, int, int]:
    """Write these states' out-degrees, and set bits in `met` for the values a threat meets.

    Return the number of states, holes aside; the threats summed over all edges, and the pairs of
    threats likewise; and the most threats that a next state can have. O(threats) a state, times the
    number of values left if the count has a limit.
    """
    keep_loops()
    states = entries = pairs = longest = 0
    for state in range(first, last):
        if get(level.keys, state * level.width) == HOLE:
            put(degrees, state, 0)
            continue
        count = _read(level, outcomes, state, space)
        degree = 0
        for word in range(len(space.open)):
            values = get(space.open, word)
            degree += popcount(values)
            for index in range(count):
                met[get(space.threats, index), u64(word)] |= values
        forks = 0
        for index in range(count):
            forks += i64(outcomes.forks[get(space.threats, index)])
        put(degrees, state, u64(degree))
        states += 1
        entries += count * degree
        pairs += count * count * degree
        longest = max(longest, count + forks)
    return states, entries, pairs, longest


@helper
def _write_set(
    after: Threats, moves: Array, m: int, space: StateSpace, count: int, r: int, key: Array
) -> None:
    """Write the key of the state after the value r, as a set. It may write zeros past the end."""
    for word in range(0, after.implying.shape[1], SPARE_WORDS):
        bits = splat(_CHUNK, 0)
        for index in range(count):
            at = 2 * (i64(get(space.threats, index)) * m + r)
            bits |= load(_CHUNK, after.implying[get(moves, at + PASSED)], word)
            bits |= load(_CHUNK, after.implying[get(moves, at + JOINED)], word)
        store(key, word, bits)


@helper
def _insert(space: StateSpace, length: int, threat: int, weight: int) -> int:
    """Add a threat to the next state's sorted threats, and return their new number."""
    place = length
    while place > 0 and get(space.next_threats, place - 1) > threat:
        place -= 1
    if place > 0 and get(space.next_threats, place - 1) == threat:
        space.next_weights[u64(place - 1)] += weight
        return length
    for index in range(length, place, -1):
        put(space.next_threats, index, get(space.next_threats, index - 1))
        space.next_weights[u64(index)] = space.next_weights[u64(index - 1)]
    put(space.next_threats, place, threat)
    space.next_weights[u64(place)] = weight
    return length + 1


@helper
def _implied_weight(after: Threats, threat: int, space: StateSpace, count: int, enough: int) -> int:
    """The weight that `threat` implies in the first `count` next threats. Stops past `enough`."""
    weight = 0
    for index in range(count):
        wide = get(space.next_threats, index)
        if len(after.implying):
            bits = after.implying[wide, threat >> u64(6)]
            is_implied = ((bits >> (threat & u64(63))) & u64(1)) != u64(0)
        else:
            is_implied = implies(after, i64(threat), i64(wide))
        if is_implied:
            weight += space.next_weights[u64(index)]
            if weight > enough:
                break
    return weight


@helper
def _gather(moves: Array, m: int, space: StateSpace, count: int, r: int) -> int:
    """Put what the threats become after the value r into the next state, and return how many."""
    length = 0
    for index in range(count):
        at = 2 * (i64(get(space.threats, index)) * m + r)
        for move in (JOINED, PASSED):
            threat = get(moves, at + move)
            if threat:
                length = _insert(space, length, threat, space.weights[u64(index)])
    return length


@helper
def _write_list(
    after: Level, space: StateSpace, length: int, allowance: int, is_limited: bool, key: Array
) -> None:
    """Write the next state's key as a list, less the threats that others make needless."""
    written = watched = 0  # the first `watched` next threats can make later ones needless
    for index in range(length):
        threat = get(space.next_threats, index)
        weight = space.next_weights[u64(index)]
        implied = _implied_weight(after.threats, threat, space, watched, allowance)
        if not weight or implied > allowance:
            continue
        if implied + weight > allowance:
            weight = FORBIDDEN
        if is_limited or weight == FORBIDDEN:
            put(space.next_threats, watched, threat)
            space.next_weights[u64(watched)] = weight
            watched += 1
        put(key, written, u64(weight << THREAT_BITS) | threat)
        written += 1
    for index in range(written, after.width):
        put(key, index, 0)


class Step(NamedTuple):
    """What `expand` needs to go from a level to the one `after`, whose keys are in the table."""

    level: Level
    outcomes: Outcomes
    moves: Array
    after: Level
    table: HashTable
    edges: Edges


@kernel
def expand(step: Step, first: int, last: int, space: StateSpace, batch: Batch) -> bool:
    """Write these states' edges, and add their targets to the table. False if that fills up.

    An edge takes O(threats × words) in sets, and O(threats²) in lists.
    """
    keep_loops()
    level, outcomes, moves, after, table, edges = step
    edge = i64(get(edges.firsts, first))
    waiting = 0
    is_limited = len(level.allowances) > 0
    for state in range(first, last):
        if get(edges.firsts, state) == get(edges.firsts, state + 1):
            continue
        count = _read(level, outcomes, state, space)
        allowance = i64(level.allowances[u64(state)]) if is_limited else _NO_LIMIT
        for word in range(len(space.open)):
            values = get(space.open, word)
            while values:
                r = 64 * word + lowest_bit(values)
                values &= values - u64(1)
                gain = 0
                if len(edges.gains):
                    gain = _gain(outcomes, space, count, r)
                    edges.gains[u64(edge)] = gain
                if len(edges.values):
                    put(edges.values, edge, u64(r))
                key = batch.keys[u64(waiting * after.width) :]
                if after.are_sets:
                    _write_set(after.threats, moves, outcomes.m, space, count, r, key)
                else:
                    length = _gather(moves, outcomes.m, space, count, r)
                    _write_list(after, space, length, allowance - gain, is_limited, key)
                edge += 1
                waiting += 1
                if waiting == BATCH_KEYS:
                    if not number_keys(table, batch, waiting, edges.targets, edge - waiting):
                        return False
                    waiting = 0
    return number_keys(table, batch, waiting, edges.targets, edge - waiting)


@kernel
def pass_on_allowances(edges: Edges, allowances: Array, out: Array) -> None:
    """Raise each next state's allowance to the most that an edge leaves it. O(1) an edge."""
    for state in range(len(allowances)):
        start, stop = edges_of(edges, state)
        for edge in range(start, stop):
            target = get(edges.targets, edge)
            out[target] = max(out[target], allowances[state] - edges.gains[u64(edge)])
