"""Finding and counting the points of a permutation in a rectangle, by vector scans.

A *plot* holds a permutation and then its inverse, so a scan can run along either axis: 0 for the
positions, and 1 for the values. It takes 8 bytes a point. A scan costs the rectangle's shorter
side. In a random permutation, that is about √n at most if the rectangle is nearly empty.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, highest_bit, keep_loops, lowest_bit, put
from permcount.jit.vectors import (
    U32,
    Lanes,
    add_one,
    iota,
    least_lane,
    lesser,
    load,
    mask_bits,
    splat,
    total,
    where,
)

MARGIN = 16
"""The spare entries at each end of a plot, which the widest vector may overhang."""
LANES = U32.count


def plot_size(n: int) -> int:
    return 2 * (n + MARGIN)


def points_in(plots: Array) -> int:
    return plots.shape[1] // 2 - MARGIN


@kernel
def fill_plots(perms: Array, swaps: bool, reverses: bool, plots: Array) -> None:
    """Write the plot of each row, after inverting it if `swaps`, and then reversing it. O(n)."""
    keep_loops()
    rows, n = perms.shape
    for row in range(rows):
        perm = perms[row]
        plot = plots[row]
        for position in range(n):
            value = i64(get(perm, position))
            x, y = (value, position) if swaps else (position, value)
            if reverses:
                x = n - 1 - x
            put(plot, MARGIN + x, y)
            put(plot, MARGIN + n + y, x)


@helper
def axis_start(plot: Array, axis: int) -> int:
    """Where the entries for an axis begin. Entry c is the other coordinate of the point at c."""
    return (len(plot) >> 1) if axis else MARGIN


@helper
def are_within(values: Lanes, low: int, high: int) -> Lanes:
    """The mask of the lanes in [low, high)."""
    return (low - 1 < values) & (values < high)


@helper
def nearest(
    plot: Array, axis: int, span: tuple[int, int], band: tuple[int, int], backwards: bool
) -> tuple[int, int]:
    """The first coordinate in `span` on an axis, of a point whose other coordinate is in `band`.

    Both ranges are half-open. Without such a point, this gives the coordinate just past the span.
    It also gives the number of entries that it read.
    """
    start, stop = span
    low, high = band
    beyond = start - 1 if backwards else stop
    if stop <= start or high <= low:
        return beyond, 0
    # Go along the span for as long as reading the whole band would take.
    along = axis_start(plot, axis)
    reach = min(stop - start, high - low + LANES)
    done = 0
    while done < reach:
        at = stop - done - LANES if backwards else start + done
        hits = mask_bits(are_within(load(U32, plot, along + at), low, high))
        if hits and backwards:
            return max(at + highest_bit(hits), beyond), done
        if hits:
            return min(at + lowest_bit(hits), beyond), done
        done += LANES
    if done >= stop - start:
        return beyond, done
    distance = min(_least_distance(plot, 1 - axis, band, span, backwards), stop - start)
    return stop - 1 - distance if backwards else start + distance, done + high - low


@helper
def _least_distance(
    plot: Array, axis: int, band: tuple[int, int], span: tuple[int, int], backwards: bool
) -> int:
    """The least distance into `span` of a point in `band`. Negative ones wrap modulo 2**32."""
    low, high = band
    start, stop = span
    across = axis_start(plot, axis)
    # Flipping the bits turns the order round.
    flip = -1 if backwards else 0
    origin = ~(stop - 1) if backwards else start
    least = splat(U32, -1)
    while low + LANES < high:
        least = lesser(least, (load(U32, plot, across + low) ^ flip) - origin)
        low += LANES
    last = lesser(least, (load(U32, plot, across + low) ^ flip) - origin)
    return i64(least_lane(where(iota(U32) < high - low, last, least)))


@helper
def count_inside(plot: Array, axis: int, span: tuple[int, int], band: tuple[int, int]) -> int:
    """Count the points in a non-empty `span` of an axis whose other coordinate is in `band`."""
    start, stop = span
    low, high = band
    along = axis_start(plot, axis)
    found = splat(U32, 0)
    while start + LANES < stop:
        found = add_one(are_within(load(U32, plot, along + start), low, high), found)
        start += LANES
    is_inside = are_within(load(U32, plot, along + start), low, high)
    return u64(total(add_one(is_inside & (iota(U32) < stop - start), found)))
