"""The tails of vincular patterns, and the threats of each level, for `threats_kernel`."""

import collections
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from permcount.avoiders.merging import table_kernel
from permcount.avoiders.merging import threats_kernel as kernel
from permcount.avoiders.merging.states_kernel import THREAT_BITS
from permcount.avoiders.merging.table_kernel import HashTable
from permcount.avoiders.merging.threats_kernel import Outcomes, Threats
from permcount.avoiders.meter import Meter
from permcount.avoiders.prices import Prices
from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div, round_up
from permcount.execution.memory import OutOfMemory
from permcount.structures.mesh import Mesh
from permcount.structures.patterns import Pattern, inverse

MOST_TAILS = 4096
"""The patterns may have this many points in all, since their tails are compared in pairs."""

T = TypeVar("T")


class _Tail(NamedTuple):
    ranks: Pattern
    ties: tuple[bool, ...]
    """For each point, whether it must follow the one before at once; then the same for the end."""

    def rest(self) -> "_Tail":
        first = self.ranks[0]
        return _Tail(tuple(y - 1 if y > first else y for y in self.ranks[1:]), self.ties[1:])


_NO_TAIL = _Tail((), (False,))


class Patterns:
    """Non-empty vincular patterns, compiled to their tails."""

    def __init__(self, meshes: Iterable[Mesh]) -> None:
        wholes = [_Tail(mesh.ranks, tuple(mesh.full_columns())) for mesh in meshes]
        numbers = {_NO_TAIL: 0}
        for tail in wholes:
            while tail.ranks and tail not in numbers:
                numbers[tail] = len(numbers)
                tail = tail.rest()
        self.longest = max(len(tail.ranks) for tail in numbers)
        self.words = ceil_div(kernel.LOW + 2 * self.longest, kernel.FIELDS_A_WORD)
        """Those of one threat."""
        columns = _columns(numbers, self.longest)
        self.tails = kernel.Tails(columns, _covers(numbers, columns[:, kernel.REST].tolist()))
        self._wholes = [(numbers[tail], tail.ranks) for tail in wholes]

    def no_threats(self, count: int) -> Array:
        """Rows of fields that are all zero."""
        return np.zeros((count, self.words * kernel.FIELDS_A_WORD), np.uint16)

    def at_start(self, m: int) -> Array:
        """Each pattern's threat when m values are left and none has joined it, if it fits."""
        rows = self.no_threats(len(self._wholes))
        for row, (number, ranks) in zip(rows, self._wholes, strict=True):
            slack = m - len(ranks)
            if slack >= 0:
                ends = [end for rank in ranks for end in (rank, rank + slack + 1)]
                row[: kernel.LOW + len(ends)] = number, *ends
        return rows


def _columns(numbers: dict[_Tail, int], longest: int) -> Array:
    columns = np.zeros((len(numbers), kernel.POINTS + 2 * max(1, longest)), np.int64)
    for tail, row in zip(numbers, columns, strict=True):
        size = len(tail.ranks)
        if not size:
            continue
        row[kernel.SIZE] = size
        row[kernel.REST] = numbers.get(tail.rest(), 0)
        row[kernel.IS_TIED] = tail.ties[0]
        row[kernel.IS_ANCHORED] = tail.ties[-1]
        row[kernel.IS_SETTLED] = size == 1 or tail.ties[1:] == (False, False)
        row[kernel.TIES] = sum(tail.ties)
        row[kernel.POINTS :: 2][:size] = tail.ranks
        row[kernel.POINTS + 1 :: 2][:size] = inverse(tail.ranks)
    return columns


def _covers(numbers: dict[_Tail, int], rests: list[int]) -> Array:
    """A tail covers those of its own points with no more ties, and what its rest covers untied."""
    tails = list(numbers)
    alike = collections.defaultdict(list)
    for tail, number in numbers.items():
        alike[tail.ranks].append(number)
    is_untied = np.array([not tail.ties[0] for tail in tails], bool)
    covers = np.zeros((len(tails), len(tails)), np.bool_)
    for tail in sorted(tails[1:], key=lambda tail: len(tail.ranks)):
        row = covers[numbers[tail]]
        row[:] = covers[rests[numbers[tail]]] & is_untied
        for other in alike[tail.ranks]:
            pairs = zip(tail.ties, tails[other].ties, strict=True)
            row[other] = all(ours or not theirs for ours, theirs in pairs)
    return covers


def filled(
    meter: Meter, rows: int, width: int, fill: Callable[[HashTable], T | None]
) -> tuple[HashTable, T]:
    """A table of about this many rows or more, and what `fill` gave when it had room."""
    while True:
        rows = round_up(rows, table_kernel.BLOCK_ROWS)
        if rows > table_kernel.MOST_ROWS:
            raise OutOfMemory
        keys = meter.empty(rows * width, np.uint64)
        slots = meter.zeros(rows * 3 // 2, np.uint64)
        table = HashTable(keys, width, slots, np.zeros(1, np.uint64))
        if (result := fill(table)) is not None:
            return table, result
        del keys, slots, table
        rows *= 2


def outcomes_of(threats: Threats, m: int, meter: Meter) -> Outcomes:
    """What each of m values settles."""
    count = len(threats.fields)
    meter.charge(count * m * meter.prices.THREAT_VALUE, is_serial=True)
    gains = meter.zeros((count, m), np.uint16)
    gaining = meter.zeros((count, ceil_div(m, 64)), np.uint64)
    outcomes = Outcomes(m, gains, gaining, np.zeros(count, np.uint8))
    kernel.find_outcomes(threats, outcomes)
    return outcomes


class Successors(NamedTuple):
    """The threats of the next level, and the numbers in it of what leads there."""

    threats: Threats
    moves: Array
    """As `threats_kernel.find_moves` writes them."""
    added: Array


def successors(
    patterns: Patterns, threats: Threats, met: Array, m: int, added: Array, meter: Meter
) -> Successors:
    """What the threats become when they meet these of m values, and the `added` ones."""
    pairs = int(np.count_nonzero(np.unpackbits(met.view(np.uint8))))
    seconds = pairs * (meter.prices.THREAT_MOVE + patterns.longest * meter.prices.THREAT_POINT)
    meter.charge(seconds, is_serial=True)
    moves = meter.zeros(2 * len(threats.fields) * m, np.uint32)
    given = np.concatenate([patterns.no_threats(1), added])
    numbers = np.empty(len(given), np.uint32)

    def fill(table: HashTable) -> int | None:
        batch = table_kernel.new_batch(len(given) + 1, patterns.words)
        fields = batch.keys[: -table_kernel.SPARE_WORDS].view(np.uint16).reshape(len(given) + 1, -1)
        fields[:-1] = given
        table_kernel.number_keys(table, batch, len(given), numbers, 0)
        has_room = kernel.find_moves(threats, met, m, table, batch, fields, moves)
        return int(batch.block[table_kernel.NEXT_ROW]) if has_room else None

    guess = len(given) + min(2 * pairs, 4 * len(threats.fields) + 2 * m)
    table, count = meter.runner.run_one(lambda: filled(meter, guess, patterns.words, fill), seconds)
    if count >= 2**THREAT_BITS:
        raise OutOfMemory
    fields = table.keys[: count * patterns.words].view(np.uint16).reshape(count, -1)
    order = _widest_first(patterns.tails, fields)
    renumbered = np.empty(count, np.uint32)
    renumbered[order] = np.arange(count, dtype=np.int64)
    meter.check_memory(3 * moves.nbytes)
    moves[:] = renumbered.take(moves)
    return Successors(unrelated(patterns, fields[order]), moves, renumbered[numbers[1:]])


def _widest_first(tails: kernel.Tails, fields: Array) -> Array:
    """An order in which a threat implies only earlier ones: shorter, wider or less tied."""
    columns = tails.columns[:, : kernel.POINTS][fields[:, kernel.TAIL]]
    lows = fields[:, kernel.LOW :: 2].sum(axis=1, dtype=np.int64)
    highs = fields[:, kernel.HIGH :: 2].sum(axis=1, dtype=np.int64)
    return np.lexsort((columns[:, kernel.TIES] + lows - highs, columns[:, kernel.SIZE]))


def unrelated(patterns: Patterns, fields: Array) -> Threats:
    """These threats, without a table of which implies which."""
    return Threats(patterns.tails, fields, np.empty((0, 0), np.uint64))


def relating_seconds(threats: Threats, prices: Prices) -> float:
    """The time that `related` takes."""
    return len(threats.fields) ** 2 / 2 * prices.THREAT_PAIR


def related(threats: Threats, meter: Meter) -> Threats:
    """The same threats with that table."""
    count = len(threats.fields)
    meter.charge(relating_seconds(threats, meter.prices), is_serial=True)
    words = round_up(ceil_div(count, 64), table_kernel.SPARE_WORDS)
    implying = meter.zeros((count, words), np.uint64)
    threats = threats._replace(implying=implying)
    kernel.find_implying(threats)
    return threats
