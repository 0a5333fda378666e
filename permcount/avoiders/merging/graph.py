"""The graph of merged states, built a level at a time from the west. See `states_kernel`."""

import functools
import threading
from collections.abc import Container, Mapping
from typing import NamedTuple

import numpy as np

from permcount.avoiders.merging import states_kernel as kernel
from permcount.avoiders.merging import threats
from permcount.avoiders.merging.states_kernel import FORBIDDEN, Edges, Level
from permcount.avoiders.merging.threats import PatternTails
from permcount.avoiders.merging.threats_kernel import Outcomes, Threats
from permcount.avoiders.meter import Meter
from permcount.avoiders.prices import Prices
from permcount.base.aliases import Array
from permcount.base.rounding import ceil_div
from permcount.jit import hash_table
from permcount.jit.hash_table import HashTable
from permcount.structures.mesh import Mesh

MOST_POINTS = 2**15
_MOST_RELATED = 4096
"""The most threats for which a table says which implies which."""
_SURE_ROWS = 2**12
"""A level with up to this many edges gets a row of the hash table for each edge."""
_ROW_MARGIN = 1.1
"""A larger level gets this many times the rows expected, and starts again if they fill up."""
_NO_ALLOWANCES = np.empty(0, np.int32)


class Layer(NamedTuple):
    """What is kept of a level once the next one is built: its edges, but not its states' keys."""

    edges: Edges
    allowances: Array
    root: int | None
    """The state of the empty prefix, if this level's size was asked for."""
    states: int
    """The number of states, which is the rows less those that the hash table left unused."""

    @property
    def rows(self) -> int:
        return len(self.edges.firsts) - 1


class _Survey(NamedTuple):
    """What `states_kernel.survey` finds of a level's edges, before their targets are known."""

    firsts: Array
    met: Array
    states: int
    entries: int
    pairs: int
    longest: int

    @property
    def edges(self) -> int:
        return int(self.firsts[-1])


class Graph:
    """Builds graphs of states for non-empty vincular patterns, each weighted or `FORBIDDEN`.

    With a `limit`, no weight may be negative, and prefixes whose count passes it are dropped.
    """

    def __init__(self, weights: Mapping[Mesh, int], limit: int | None = None) -> None:
        self._meshes = list(weights)
        self._weights = [
            FORBIDDEN if limit is not None and weight > limit else weight
            for weight in weights.values()
        ]
        self.has_gains = any(weight != FORBIDDEN for weight in self._weights)
        self._limit = limit if self.has_gains else None
        self._compares_threats = FORBIDDEN in self._weights or self._limit is not None

    @functools.cached_property
    def _patterns(self) -> PatternTails:
        return PatternTails(self._meshes)

    def layers(
        self, n: int, sizes: Container[int], meter: Meter, with_values: bool = False
    ) -> list[Layer]:
        """The layers with n to 0 values left, with a root for each of `sizes`. These include n."""
        no_threats = threats.unrelated(self._patterns, self._patterns.no_threats(1))
        level = Level(no_threats, np.empty(0, np.uint64), 1, False, _NO_ALLOWANCES)
        layers = []
        root = None
        share = 1.0
        for m in range(n + 1, 0, -1):  # the first has no states, and leads to the root
            outcomes = threats.outcomes_of(level.threats, m, meter)
            survey = _survey(level, outcomes, meter)
            edges = Edges(
                survey.firsts,
                targets=meter.empty(survey.edges, np.uint32),
                gains=meter.empty(survey.edges if self.has_gains else 0, np.int32),
                values=meter.empty(survey.edges if with_values else 0, np.uint16),
            )
            layers.append(Layer(edges, level.allowances, root, survey.states))
            level, root = self._advance(
                level, outcomes, survey, edges, m - 1 in sizes, share, meter
            )
            share = _rows(level) / max(1, survey.edges)
        ends = Edges(np.zeros(_rows(level) + 1, np.uint32), *edges[1:])
        layers.append(Layer(ends, level.allowances, root, states=1))
        return layers[1:]

    def _advance(
        self,
        level: Level,
        outcomes: Outcomes,
        survey: _Survey,
        edges: Edges,
        has_root: bool,
        share: float,
        meter: Meter,
    ) -> tuple[Level, int | None]:
        """The next level and its root. `share` is the last step's ratio of new states to edges."""
        patterns = self._patterns
        m = outcomes.m
        starts = patterns.at_start(m - 1) if has_root else patterns.no_threats(0)
        next_threats, moves, started = threats.successors(
            patterns, level.threats, survey.met, m, starts, meter
        )
        form = self._form(next_threats, survey, len(starts), meter)
        seconds = self._expanding_seconds(form, survey, meter.prices)
        meter.charge(seconds)
        root_key = self._root_key(form, started) if has_root else None

        def fill(table: HashTable) -> list[int] | None:
            roots = [] if root_key is None else [_number(table, root_key)]
            step = kernel.Step(level, outcomes, moves, form._replace(keys=table.keys), table, edges)
            fitted = meter.map_ranges(functools.partial(_expand, step), _rows(level), seconds)
            return roots if all(fitted) else None

        tasks = meter.runner.pieces(_rows(level), seconds, local=True)
        guess = min(survey.edges, int(_ROW_MARGIN * share * survey.edges) + _SURE_ROWS)
        rows = guess + (tasks + 1) * hash_table.BLOCK_ROWS
        table, roots = threats.filled(meter, rows, form.width, fill)
        after = form._replace(keys=table.keys[: int(table.rows_taken[0]) * form.width])
        if self._limit is not None:
            allowances = meter.zeros(_rows(after), np.int32)
            allowances[roots] = self._limit
            kernel.pass_on_allowances(edges, level.allowances, allowances)
            after = after._replace(allowances=allowances)
        return after, roots[0] if roots else None

    def _form(self, next_threats: Threats, survey: _Survey, starts: int, meter: Meter) -> Level:
        """The next level, without states yet. Its keys are sets if that is quick, or else lists."""
        count = len(next_threats.fields)
        list_words = max(1, min(survey.longest, count - 1), starts)
        set_words = ceil_div(count, 64)
        prices = meter.prices
        saved = survey.entries * prices.LIST_ENTRY + survey.pairs * prices.UNRELATED_PAIR
        is_related = (
            self._compares_threats
            and count <= _MOST_RELATED
            and threats.relating_seconds(next_threats, prices) <= saved
        )
        if is_related:
            next_threats = threats.related(next_threats, meter)
        are_sets = is_related and not self.has_gains and set_words <= 2 * list_words
        width = set_words if are_sets else list_words
        return Level(next_threats, np.empty(0, np.uint64), width, are_sets, _NO_ALLOWANCES)

    def _expanding_seconds(self, form: Level, survey: _Survey, prices: Prices) -> float:
        seconds = survey.edges * (prices.MERGED_EDGE + form.width * prices.MERGED_WORD)
        related_words = form.threats.implying.shape[1]
        if form.are_sets:
            return seconds + survey.entries * related_words * prices.SET_ENTRY
        seconds += survey.entries * prices.LIST_ENTRY
        if self._compares_threats:
            pair = prices.RELATED_PAIR if related_words else prices.UNRELATED_PAIR
            seconds += survey.pairs * pair
        return seconds

    def _root_key(self, form: Level, started: Array) -> Array:
        if form.are_sets:
            rows = form.threats.implying[started, : form.width]
            return np.bitwise_or.reduce(rows, axis=0)
        weighted = sorted(zip(started.tolist(), self._weights, strict=True))
        entries = [(weight << kernel.THREAT_BITS) | threat for threat, weight in weighted if threat]
        key = np.zeros(form.width, np.int64)
        key[: len(entries)] = entries
        return key.view(np.uint64)


def _rows(level: Level) -> int:
    return len(level.keys) // level.width


def _survey(level: Level, outcomes: Outcomes, meter: Meter) -> _Survey:
    rows = _rows(level)
    degrees = meter.empty(rows, np.uint16)
    met = meter.zeros(outcomes.gaining.shape, np.uint64)
    lock = threading.Lock()

    def survey_range(first: int, last: int) -> tuple[int, ...]:
        space = kernel.new_space(level, outcomes)
        own = np.zeros_like(met)
        found: tuple[int, ...]
        found = kernel.survey(level, outcomes, first, last, space, degrees, own)
        with lock:
            np.bitwise_or(met, own, out=met)
        return found

    each = meter.prices.SURVEYED_STATE + level.width * meter.prices.SURVEYED_WORD
    parts = np.array(meter.map_ranges(survey_range, rows, rows * each), np.int64).reshape(-1, 4)
    states, entries, pairs = parts[:, :3].sum(axis=0).tolist()
    longest = int(parts[:, 3].max(initial=0))
    meter.charge(states * each)
    is_narrow = degrees.sum(dtype=np.uint64) < 2**32
    firsts = meter.empty(rows + 1, np.uint32 if is_narrow else np.uint64)
    firsts[0] = 0
    firsts[1:] = degrees
    np.cumsum(firsts, out=firsts)
    return _Survey(firsts, met, states, entries, pairs, longest)


def _number(table: HashTable, key: Array) -> int:
    """Put the first key into an empty table, and return its number."""
    batch = hash_table.new_batch(1, table.width)
    batch.keys[: table.width] = key
    numbers = np.empty(1, np.uint32)
    hash_table.number_keys(table, batch, 1, numbers, 0)
    hash_table.mark_holes(table, batch)
    return int(numbers[0])


def _expand(step: kernel.Step, first: int, last: int) -> bool:
    space = kernel.new_space(step.level, step.outcomes)
    batch = hash_table.new_batch(kernel.BATCH_KEYS, step.table.width)
    did_fit: bool = kernel.expand(step, first, last, space, batch)
    hash_table.mark_holes(step.table, batch)
    return did_fit
