"""The tables of tails and of each level's threats. `threats_kernel` defines both terms."""

import collections
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from permcount.avoiders.merging import threats_kernel as kernel
from permcount.avoiders.merging.states_kernel import THREAT_BITS
from permcount.avoiders.merging.threats_kernel import Outcomes, Threats
from permcount.avoiders.meter import Meter
from permcount.avoiders.prices import Prices
from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div, round_up
from permcount.execution.memory import OutOfMemory
from permcount.jit import hash_table
from permcount.jit.hash_table import HashTable
from permcount.structures.mesh import Mesh
from permcount.structures.patterns import Pattern, inverse

MOST_TAILS = 4096
"""The patterns may have this many points in all, since their tails are compared in pairs."""

T = TypeVar("T")


class _Tail(NamedTuple):
    ranks: Pattern
    adjacencies: tuple[bool, ...]
    """For each column of the grid, whether it is shaded, which makes its two sides adjacent."""

    def rest(self) -> "_Tail":
        first = self.ranks[0]
        return _Tail(tuple(y - 1 if y > first else y for y in self.ranks[1:]), self.adjacencies[1:])


_NO_TAIL = _Tail((), (False,))


class PatternTails:
    """Every tail of some non-empty vincular patterns, numbered and laid out for the kernels."""

    def __init__(self, meshes: Iterable[Mesh]) -> None:
        wholes = [_Tail(mesh.ranks, tuple(mesh.full_columns())) for mesh in meshes]
        numbers = {_NO_TAIL: 0}
        for tail in wholes:
            while tail.ranks and tail not in numbers:
                numbers[tail] = len(numbers)
                tail = tail.rest()
        self.longest = max(len(tail.ranks) for tail in numbers)
        self.words = ceil_div(kernel.LOW + 2 * self.longest, kernel.FIELDS_A_WORD)
        """The 64-bit words that one threat takes."""
        columns = _columns(numbers, self.longest)
        self.tails = kernel.Tails(columns, _covers(numbers, columns[:, kernel.REST].tolist()))
        self._wholes = [(numbers[tail], tail.ranks) for tail in wholes]

    def no_threats(self, count: int) -> Array:
        """Rows of fields that are all zero, which stands for no threat."""
        return np.zeros((count, self.words * kernel.FIELDS_A_WORD), np.uint16)

    def at_start(self, m: int) -> Array:
        """Each whole pattern as a threat, with m values left; zeros if it has more points."""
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
        row[kernel.IS_ADJACENT] = tail.adjacencies[0]
        row[kernel.IS_ANCHORED] = tail.adjacencies[-1]
        row[kernel.IS_SETTLED] = size == 1 or tail.adjacencies[1:] == (False, False)
        row[kernel.ADJACENCIES] = sum(tail.adjacencies)
        row[kernel.POINTS :: 2][:size] = tail.ranks
        row[kernel.POINTS + 1 :: 2][:size] = inverse(tail.ranks)
    return columns


def _covers(numbers: dict[_Tail, int], rests: list[int]) -> Array:
    """`Tails.covers`. A tail inherits from its rest each tail that need not start at once."""
    tails = list(numbers)
    alike = collections.defaultdict(list)
    for tail, number in numbers.items():
        alike[tail.ranks].append(number)
    may_wait = np.array([not tail.adjacencies[0] for tail in tails], bool)
    covers = np.zeros((len(tails), len(tails)), np.bool_)
    for tail in sorted(tails[1:], key=lambda tail: len(tail.ranks)):
        row = covers[numbers[tail]]
        row[:] = covers[rests[numbers[tail]]] & may_wait
        for other in alike[tail.ranks]:
            pairs = zip(tail.adjacencies, tails[other].adjacencies, strict=True)
            row[other] = all(ours or not theirs for ours, theirs in pairs)
    return covers


def filled(
    meter: Meter, rows: int, width: int, fill: Callable[[HashTable], T | None]
) -> tuple[HashTable, T]:
    """A hash table and the result of `fill`. The rows are doubled until that is not None."""
    while True:
        rows = round_up(rows, hash_table.BLOCK_ROWS)
        if rows > hash_table.MOST_ROWS:
            raise OutOfMemory
        keys = meter.empty(rows * width, np.uint64)
        slots = meter.zeros(rows * 3 // 2, np.uint64)
        table = HashTable(keys, width, slots, np.zeros(1, np.uint64))
        if (result := fill(table)) is not None:
            return table, result
        del keys, slots, table
        rows *= 2


def outcomes_of(threats: Threats, m: int, meter: Meter) -> Outcomes:
    """The occurrences that each of the m values makes certain, for each threat."""
    count = len(threats.fields)
    meter.charge(count * m * meter.prices.THREAT_VALUE, is_serial=True)
    gains = meter.zeros((count, m), np.uint16)
    gaining = meter.zeros((count, ceil_div(m, 64)), np.uint64)
    outcomes = Outcomes(m, gains, gaining, np.zeros(count, np.uint8))
    kernel.find_outcomes(threats, outcomes)
    return outcomes


def successors(
    patterns: PatternTails, threats: Threats, met: Array, m: int, added: Array, meter: Meter
) -> tuple[Threats, Array, Array]:
    """The next level's threats, the moves of `find_moves`, and the numbers of the `added` ones.

    `met` has a row of bits for each threat: those of the m values that can come next in its states.
    """
    pairs = int(np.count_nonzero(np.unpackbits(met.view(np.uint8))))
    seconds = pairs * (meter.prices.THREAT_MOVE + patterns.longest * meter.prices.THREAT_POINT)
    meter.charge(seconds, is_serial=True)
    moves = meter.zeros(2 * len(threats.fields) * m, np.uint32)
    given = np.concatenate([patterns.no_threats(1), added])
    numbers = np.empty(len(given), np.uint32)

    def fill(table: HashTable) -> int | None:
        batch = hash_table.new_batch(len(given) + 1, patterns.words)
        fields = batch.keys[: -hash_table.SPARE_WORDS].view(np.uint16).reshape(len(given) + 1, -1)
        fields[:-1] = given
        hash_table.number_keys(table, batch, len(given), numbers, 0)
        did_fit = kernel.find_moves(threats, met, m, table, batch, fields, moves)
        return int(batch.block[hash_table.NEXT_ROW]) if did_fit else None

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
    return unrelated(patterns, fields[order]), moves, renumbered[numbers[1:]]


def _widest_first(tails: kernel.Tails, fields: Array) -> Array:
    """An order in which a threat implies only earlier ones: the shorter and looser come first."""
    columns = tails.columns[:, : kernel.POINTS][fields[:, kernel.TAIL]]
    lows = fields[:, kernel.LOW :: 2].sum(axis=1, dtype=np.int64)
    highs = fields[:, kernel.HIGH :: 2].sum(axis=1, dtype=np.int64)
    return np.lexsort((columns[:, kernel.ADJACENCIES] + lows - highs, columns[:, kernel.SIZE]))


def unrelated(patterns: PatternTails, fields: Array) -> Threats:
    """The threats with these fields, without a table of which implies which."""
    return Threats(patterns.tails, fields, np.empty((0, 0), np.uint64))


def relating_seconds(threats: Threats, prices: Prices) -> float:
    return len(threats.fields) ** 2 / 2 * prices.THREAT_PAIR


def related(threats: Threats, meter: Meter) -> Threats:
    """A copy of the threats that has `implying`, the table of which implies which."""
    count = len(threats.fields)
    meter.charge(relating_seconds(threats, meter.prices), is_serial=True)
    words = round_up(ceil_div(count, 64), hash_table.SPARE_WORDS)
    implying = meter.zeros((count, words), np.uint64)
    threats = threats._replace(implying=implying)
    kernel.find_implying(threats)
    return threats
