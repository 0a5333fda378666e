"""The sums over pairs (a, c) of `pairs/kernel.py`, for groups of permutations, one in each lane.

Each c in turn meets every a to its west. V is then a running count, and U is kept for each a. Both
kernels cost O(n²) a group. They add to `sums` from sum number `first` on, and wrap in its lanes.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, kernel
from permcount.jit.intrinsics import keep_loops
from permcount.jit.vectors import (
    U16,
    Lanes,
    add_one,
    convert,
    lane_count,
    lanes_of,
    load,
    only,
    register_of,
    splat,
    store,
    times32,
)
from permcount.methods.lanes.kernel import ROWS
from permcount.methods.pairs.kernel import BY_A, BY_C, PLAIN, RISING, TIMES_U, TIMES_V, WITHOUT_V

SCRATCH_ROWS = 5


@helper
def _add(sums: Array, at: int, value: Lanes, weight: Lanes) -> None:
    wide = lanes_of(value, sums)
    store(sums, at, load(wide, sums, at) + convert(wide, value) * convert(wide, weight))


@helper
def _add_weighted(sums: Array, at: int, value: Lanes, x: Lanes, y: Lanes, q: Lanes) -> None:
    _add(sums, at, value, x)
    _add(sums, at + ROWS, value, y)
    _add(sums, at + 2 * ROWS, value, q)


@kernel
def uv_sum(groups: Array, scratch: Array, first: int, sums: Array) -> None:
    """For each group, add ΣUV to `sums`.

    In 16-bit lanes of `scratch`, n must be at most 256. If its lanes are wider than that, but
    narrower than those of `sums`, n³ must fit them.
    """
    keep_loops()
    ys, us = scratch[0], scratch[1]
    kind, wide = lanes_of(U16, ys), lanes_of(U16, sums)
    is_16_bit = lane_count(register_of(ys)) == ROWS
    for number in range(len(groups)):
        found = splat(wide, 0)
        for c in range(0, groups.shape[1], ROWS):
            y_c = load(kind, groups[number], c)
            v = products = high_bytes = splat(kind, 0)
            for a in range(0, c, ROWS):
                y, u = load(kind, ys, a), load(kind, us, a)
                products += times32(u, v)
                if is_16_bit:  # the sum wraps, and this restores it
                    high_bytes += times32(u, v) >> 8
                store(us, a, add_one(y_c < y, u))
                v = add_one(y < y_c, v)
            store(ys, c, y_c)
            store(us, c, v)
            found += convert(wide, products - (high_bytes << 8)) + (convert(wide, high_bytes) << 8)
        store(sums[number], first * ROWS, found)


@kernel
def all_sums(groups: Array, scratch: Array, first: int, sums: Array) -> None:
    """For each group, add each of `pairs.kernel.SUMS` to `sums`.

    If the lanes of `scratch` are narrower than those of `sums`, n⁴ must fit them. V and x_a step by
    0 or 1, so summation by parts weighs a sum by them: it is their last value times the sum, less a
    *correction*, which adds up the running sum at each step.
    """
    keep_loops()
    ys, us, qs = scratch[0], scratch[1], scratch[2]
    plain_by_a, rising_by_a = scratch[3], scratch[4]
    kind = register_of(ys)
    size = groups.shape[1]
    zero, one = splat(kind, 0), splat(kind, 1)
    for number in range(len(groups)):
        out = sums[number]
        for part in range(0, ROWS, lane_count(kind)):
            plain_at = (first + PLAIN) * ROWS + part
            rising_at = (first + RISING) * ROWS + part
            last_at = (first + WITHOUT_V) * ROWS + part
            for c in range(part, size, ROWS):
                y_c = load(kind, groups[number], c)
                v = plain = plain_u = rising = rising_u = u_sum = u_y = zero
                plain_correction = rising_correction = u_correction = zero
                for a in range(part, c, ROWS):
                    y, u = load(kind, ys, a), load(kind, us, a)
                    store(us, a, add_one(y_c < y, u))
                    is_rising = y < y_c
                    u_sum += only(is_rising, u)
                    u_correction += u_sum
                    u_y += times32(only(is_rising, u), y)
                    product = times32(u, v)
                    v = add_one(is_rising, v)
                    plain_u += times32(product, u)
                    rising_u += only(is_rising, times32(product, u))
                    plain += product
                    rising += only(is_rising, product)
                    store(plain_by_a, a, load(kind, plain_by_a, a) + product)
                    store(rising_by_a, a, load(kind, rising_by_a, a) + only(is_rising, product))
                    plain_correction += only(is_rising, plain)
                    rising_correction += only(is_rising, rising)
                store(ys, c, y_c)
                store(us, c, v)
                store(qs, c, v)
                store(plain_by_a, c, zero)
                store(rising_by_a, c, zero)
                x = splat(kind, c // ROWS)
                for at, value, with_u, correction in (
                    (plain_at, plain, plain_u, plain_correction),
                    (rising_at, rising, rising_u, rising_correction),
                ):
                    _add(out, at, value, one)
                    _add(out, at + TIMES_U * ROWS, with_u, one)
                    _add(out, at + TIMES_V * ROWS, v * value - correction, one)
                    _add_weighted(out, at + BY_C * ROWS, value, x, y_c, v)
                u_x = x * u_sum - u_correction
                _add(out, last_at, u_x, y_c)
                _add(out, last_at + ROWS, u_x, v)
                _add(out, last_at + 2 * ROWS, u_y, v)
            for a in range(part, size, ROWS):
                x = splat(kind, a // ROWS)
                y = load(kind, ys, a)
                q = load(kind, qs, a)
                _add_weighted(out, plain_at + BY_A * ROWS, load(kind, plain_by_a, a), x, y, q)
                _add_weighted(out, rising_at + BY_A * ROWS, load(kind, rising_by_a, a), x, y, q)
