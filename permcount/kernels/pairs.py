"""Sums over all pairs of points, in O(n²) time and O(n) space.

F(x, y) counts the points west of x and south of y. For a west of c let U = F(x_c, y_a),
V = F(x_a, y_c), s = [y_a < y_c], and q = F at a point itself. Moving c east adds 1 - s to U,
and moving a east adds s to V.

The points c are taken in groups of ``8 * depth`` positions, which stay in the first-level
cache while every a streams past. Each lane owns `depth` consecutive ones, so the lanes sweep
eight lags at once and never exchange anything. A point c that a has reached is given
y = V = 0, after which it adds nothing to any sum.
"""

from permcount.kernels.intrinsics import get, opaque, put
from permcount.kernels.jit import Array, helper, i64, kernel, u64
from permcount.kernels.lanes import (
    LINE,
    LINE_WORDS,
    Lanes,
    iota,
    load,
    only,
    splat,
    store,
    times32,
    total,
    where,
)
from permcount.kernels.rank_set import fill, rank
from permcount.kernels.sweeps import clear
from permcount.kernels.wide import add_product

SUMS = (
    *(
        f"{sign}U*V{weight}"
        for sign in ("", "s*")
        for weight in ("", "*xa", "*ya", "*qa", "*U", "*xc", "*yc", "*qc", "*V")
    ),
    *("s*U*xa*yc", "s*U*xa*qc", "s*U*ya*qc"),
)
"""What `all_sums` adds up. Two more sums follow, to be subtracted from those in `OVERDRAWN`."""
OVERDRAWN = (SUMS.index("U*V*V"), SUMS.index("s*U*V*V"))

# A group's state has, for each of `depth` steps, eight lanes of each of these.
_Y, _V, _Q, _COLUMN, _RISING = range(0, 5 * LINE_WORDS, LINE_WORDS)
STEP = 5 * LINE_WORDS


@helper
def _open_group(
    perm: Array,
    start: int,
    stop: int,
    depth: int,
    state: Array,
    west: Array,
    own: Array,
    lanes: Array,
) -> None:
    """Load the group's values; row r of `lanes` counts its r lowest that lie in earlier lanes."""
    fill(west, perm, i64(0), start)
    fill(own, perm, start, stop)
    clear(state, 0, depth * STEP)
    store(lanes, 0, splat(LINE, 0))
    for c in range(start, stop):
        y, index = i64(get(perm, c)), (c - start) // depth
        put(state, (c - start - index * depth) * STEP + _Y + index, y)
        store(
            lanes,
            LINE_WORDS * (rank(own, y) + 1),
            only(index < iota(LINE), splat(LINE, 1)),
        )
    for row in range(0, LINE_WORDS * (stop - start), LINE_WORDS):
        store(lanes, row + LINE_WORDS, load(LINE, lanes, row) + load(LINE, lanes, row + LINE_WORDS))


@helper
def _retire(state: Array, step: int, index: int, first: Lanes) -> Lanes:
    """Retire the point c that a has reached, and correct U at the start of its lane.

    The lane's retired points each look as if they were below a, so they are taken off.
    """
    at = step * STEP
    chosen = iota(LINE) == index
    counts = load(LINE, state, at + _V)
    store(state, at + _Y, where(chosen, splat(LINE, 0), load(LINE, state, at + _Y)))
    store(state, at + _V, where(chosen, splat(LINE, 0), counts))
    return where(chosen, counts - (step + 1), first)


@kernel
def uv_sum(
    perms: Array,
    first: int,
    last: int,
    depth: int,
    state: Array,
    west: Array,
    own: Array,
    lanes: Array,
    sums: Array,
) -> None:
    """For each row, add ΣUV over the c in groups [first, last). Exact if 8·depth·n² < 2**64."""
    rows, n = perms.shape
    one = splat(LINE, opaque(1))
    for row in range(rows):
        perm = perms[row]
        for start in range(
            first * LINE_WORDS * depth, last * LINE_WORDS * depth, LINE_WORDS * depth
        ):
            stop = start + LINE_WORDS * depth if start + LINE_WORDS * depth < n else n
            _open_group(perm, start, stop, depth, state, west, own, lanes)
            step = index = 0
            for a in range(stop):
                y = i64(get(perm, a))
                u = splat(LINE, rank(west, y)) + load(LINE, lanes, LINE_WORDS * rank(own, y))
                if a >= start:
                    u = _retire(state, step, index, u)
                    step, index = (step + 1, index) if step + 1 < depth else (0, index + 1)
                height, products = splat(LINE, y), splat(LINE, 0)
                for at in range(0, depth * STEP, STEP):
                    y_c, v = load(LINE, state, at + _Y), load(LINE, state, at + _V)
                    rising, falling = height < y_c, y_c < height + one
                    products += times32(u, v)
                    store(state, at + _V, where(rising, v + one, v))
                    u = where(falling, u + one, u)
                add_product(sums[row], 0, total(products), u64(1))


@helper
def _flush_column(state: Array, at: int, x: int, sums: Array) -> None:
    """Move one point c's sums of UV and sUV, times each of its weights, to the wide sums."""
    for base, field in ((5, _COLUMN), (14, _RISING)):
        value = get(state, at + field)
        put(state, at + field, 0)
        add_product(sums, base, value, u64(x))
        add_product(sums, base + 1, value, get(state, at + _Y))
        add_product(sums, base + 2, value, get(state, at + _Q))
        add_product(sums, base + 3, value, get(state, at + _V))


@helper
def _flush_row(
    sums: Array, base: int, products: Lanes, excess: Lanes, x: int, y: int, q: int, u: int
) -> None:
    """Add one point a's sum times each of its weights. U is `u` plus what `excess` covers."""
    value = total(products)
    add_product(sums, base, value, u64(1))
    add_product(sums, base + 1, value, u64(x))
    add_product(sums, base + 2, value, u64(y))
    add_product(sums, base + 3, value, u64(q))
    add_product(sums, base + 4, value, u64(u))
    add_product(sums, base + 4, total(excess), u64(1))


@kernel
def all_sums(
    perms: Array,
    counts: Array,
    first: int,
    last: int,
    depth: int,
    run: int,
    state: Array,
    west: Array,
    own: Array,
    lanes: Array,
    sums: Array,
) -> None:
    """For each row, add the `SUMS` over the c in groups [first, last). `counts` holds q.

    No product has three large factors. A weight of a or c multiplies a finished row or
    column sum. U and V step by 0 or 1, so summation by parts gives Σ U·P as the last U times
    ΣP, less the running ΣP at each step. Column sums are flushed every `run` points a.
    Exact if 8·depth·max(8·depth, run)·n² < 2**64.
    """
    rows, n = perms.shape
    zero, one = splat(LINE, 0), splat(LINE, opaque(1))
    for row in range(rows):
        perm, q, out = perms[row], counts[row], sums[row]
        for start in range(
            first * LINE_WORDS * depth, last * LINE_WORDS * depth, LINE_WORDS * depth
        ):
            stop = start + LINE_WORDS * depth if start + LINE_WORDS * depth < n else n
            _open_group(perm, start, stop, depth, state, west, own, lanes)
            for c in range(stop - start):
                put(state, c % depth * STEP + _Q + c // depth, get(q, start + c))
            step = index = since_flush = 0
            for a in range(stop):
                if since_flush == run:
                    since_flush = 0
                    for c in range(stop - start):
                        _flush_column(state, c % depth * STEP + c // depth, start + c, out)
                since_flush += 1
                y = i64(get(perm, a))
                u_west = rank(west, y)
                u = splat(LINE, u_west) + load(LINE, lanes, LINE_WORDS * rank(own, y))
                if a >= start:
                    _flush_column(state, step * STEP + index, a, out)
                    u = _retire(state, step, index, u)
                    step, index = (step + 1, index) if step + 1 < depth else (0, index + 1)
                height = splat(LINE, y)
                plain = signed = u_plain = u_signed = v_plain = v_signed = u_y = u_q = zero
                for at in range(0, depth * STEP, STEP):
                    y_c, v = load(LINE, state, at + _Y), load(LINE, state, at + _V)
                    rising, falling = height < y_c, y_c < height + one
                    product = times32(u, v)
                    column = load(LINE, state, at + _COLUMN) + product
                    column_signed = load(LINE, state, at + _RISING)
                    column_signed = where(rising, column_signed + product, column_signed)
                    store(state, at + _COLUMN, column)
                    store(state, at + _RISING, column_signed)
                    store(state, at + _V, where(rising, v + one, v))
                    plain += product
                    signed = where(rising, signed + product, signed)
                    u_plain = where(falling, u_plain + plain, u_plain)
                    u_signed = where(falling, u_signed + signed, u_signed)
                    v_plain = where(rising, v_plain + column, v_plain)
                    v_signed = where(rising, v_signed + column_signed, v_signed)
                    u_y = where(rising, u_y + times32(u, y_c), u_y)
                    u_q = where(rising, u_q + times32(u, load(LINE, state, at + _Q)), u_q)
                    u = where(falling, u + one, u)
                u -= splat(LINE, u_west)
                q_a = i64(get(q, a))
                _flush_row(out, i64(0), plain, u * plain - u_plain, a, y, q_a, u_west)
                _flush_row(out, i64(9), signed, u * signed - u_signed, a, y, q_a, u_west)
                add_product(out, i64(18), total(u_y), u64(a))
                add_product(out, i64(19), total(u_q), u64(a))
                add_product(out, i64(20), total(u_q), u64(y))
                add_product(out, i64(21), total(v_plain), u64(1))
                add_product(out, i64(22), total(v_signed), u64(1))
