"""Counts and distributions, summed over the graph of merged states."""

import functools
from collections.abc import Iterator

import numpy as np

from permcount.avoiders import prices
from permcount.avoiders.merging import sums_kernel as kernel
from permcount.avoiders.merging.graph import Layer
from permcount.avoiders.merging.sums_kernel import DIGIT_BITS, Polynomials
from permcount.avoiders.meter import Meter
from permcount.base.aliases import Array


def _as_integers(digits: Array) -> list[int]:
    """The integers whose digits, from the lowest, are the columns of this array."""
    numbers = np.zeros(digits.shape[1], object)
    for row in digits[::-1]:
        numbers = (numbers << DIGIT_BITS) + row.astype(object)
    return list(numbers)


class _CountBound:
    """An upper bound on the counts in each level in turn, which says how many digits they need."""

    _largest = 1

    def digits_after(self, below: Array, m: int) -> int:
        """The digits for a sum of m counts from `below`, which is read only near an overflow."""
        top_place = DIGIT_BITS * (len(below) - 1)
        capacity = 1 << (top_place + DIGIT_BITS)
        if self._largest * m >= capacity:
            self._largest = (int(below[-1].max(initial=0)) + 1) << top_place
        self._largest *= m
        return len(below) + 1 if self._largest >= capacity else len(below)


def completions(layers: list[Layer], meter: Meter) -> Iterator[tuple[Layer, Array]]:
    """Pop each layer off the list, and yield it with the digits of its states' completions."""
    layer = layers.pop()
    below = np.ones((1, layer.rows), np.uint64)
    yield layer, below
    bound = _CountBound()
    for m in range(1, len(layers) + 1):
        layer = layers.pop()
        each = meter.prices.SUMMED_EDGE + len(below) * meter.prices.SUMMED_DIGIT
        seconds = len(layer.edges.targets) * each
        meter.charge(seconds)
        out = meter.empty((bound.digits_after(below, m), layer.rows), np.uint64)
        add = functools.partial(kernel.add_counts, layer.edges, below, out)
        meter.map_ranges(add, layer.rows, seconds)
        below = out
        yield layer, below


def root_count(layer: Layer, digits: Array) -> int:
    """The number of completions of the layer's root, from the digits that `completions` gives."""
    assert layer.root is not None
    return _as_integers(digits[:, [layer.root]])[0]


def root_counts(layers: list[Layer], meter: Meter) -> list[int]:
    """The number of completions of every root, from the smallest size. This empties the list."""
    counted = completions(layers, meter)
    return [root_count(layer, digits) for layer, digits in counted if layer.root is not None]


def polynomial(layers: list[Layer], meter: Meter) -> dict[int, int]:
    """How many completions of the first layer's root have each gain. This empties the list."""
    layer = layers.pop()
    starts = np.arange(layer.rows + 1, dtype=np.int64)
    below = Polynomials(np.zeros_like(starts), starts, np.ones((1, layer.rows), np.uint64))
    bound = _CountBound()
    for m in range(1, len(layers) + 1):
        layer = layers.pop()
        below = _layer_polynomials(layer, below, bound.digits_after(below.digits, m), meter)
    assert layer.root is not None
    start, stop = below.starts[layer.root : layer.root + 2]
    numbers = _as_integers(below.digits[:, start:stop])
    low = int(below.lows[layer.root])
    return {gain: number for gain, number in enumerate(numbers, low) if number}


def _layer_polynomials(layer: Layer, below: Polynomials, digits: int, meter: Meter) -> Polynomials:
    """The layer's polynomials, from those of its targets."""
    edges = layer.edges
    spanning = len(edges.targets) * prices.SPANNED_EDGE
    meter.charge(spanning)
    lows = meter.empty(layer.rows, np.int64)
    starts = meter.zeros(layer.rows + 1, np.int64)
    span = functools.partial(kernel.find_spans, edges, layer.allowances, below, lows, starts[1:])
    terms = sum(meter.map_ranges(span, layer.rows, spanning))
    np.cumsum(starts, out=starts)
    size = int(starts[-1])
    seconds = spanning + digits * (terms * prices.ADDED_TERM + size * prices.WRITTEN_TERM)
    meter.charge(seconds)
    out = Polynomials(lows, starts, meter.empty((digits, size), np.uint64))
    add = functools.partial(kernel.add_polynomials, edges, below, out)
    meter.map_ranges(add, layer.rows, seconds)
    return out
