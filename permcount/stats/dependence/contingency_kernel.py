"""Contingency tables with given margins: listing them, drawing them, and scoring them by τ*.

``table[i, j]`` is the number of points with the i-th distinct x and the j-th distinct y, or
*level*. Listing and drawing are exact while the number of points fits the table's dtype.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import get, put
from permcount.jit.scratch import clear
from permcount.jit.wide import multiply_add, write


@helper
def _fill_row(table: Array, i: int, first: int, points: int, unplaced: Array) -> None:
    """Put `points` in row i from column `first` on, as far to the right as they will go."""
    for j in range(table.shape[1] - 1, first - 1, -1):
        taken = min(points, unplaced[j])
        table[i, j] = taken
        unplaced[j] -= taken
        points -= taken


@helper
def _advance(table: Array, x_counts: Array, unplaced: Array) -> bool:
    """Make a table the next in lexicographic order. False if it was the last."""
    rows, columns = table.shape
    for j in range(columns):
        unplaced[j] = table[rows - 1, j]
    # Take the cells up again from the end, until one can have a point more.
    for i in range(rows - 2, -1, -1):
        later_in_row = 0
        for j in range(columns - 1, -1, -1):
            if later_in_row > 0 and unplaced[j] > 0:
                table[i, j] += 1
                unplaced[j] -= 1
                _fill_row(table, i, j + 1, later_in_row - 1, unplaced)
                for below in range(i + 1, rows):
                    _fill_row(table, below, 0, x_counts[below], unplaced)
                return True
            later_in_row += table[i, j]
            unplaced[j] += table[i, j]
    return False


@kernel
def first_table(x_counts: Array, y_counts: Array, unplaced: Array, table: Array) -> None:
    """Write the lexicographically least table with these margins. O(cells)."""
    for j in range(len(y_counts)):
        unplaced[j] = y_counts[j]
    for i in range(len(x_counts)):
        _fill_row(table, i, 0, x_counts[i], unplaced)


@kernel
def list_tables(x_counts: Array, upcoming: Array, unplaced: Array, tables: Array) -> int:
    """Fill `tables` in lexicographic order, from `upcoming` on, which is moved past them.

    Returns 0 if there are more, and otherwise how many were listed. O(cells) a table.
    """
    rows, columns = upcoming.shape
    for number in range(len(tables)):
        for i in range(rows):
            for j in range(columns):
                tables[number, i, j] = upcoming[i, j]
        if not _advance(upcoming, x_counts, unplaced):
            return number + 1
    return 0


@kernel
def draw_tables(draws: Array, x_counts: Array, y_counts: Array, ys: Array, tables: Array) -> None:
    """For each row of uniform draws, the table of a shuffle of the levels `ys`.

    `tables` must hold zeros. Only the points outside the commonest level of x take a draw, since
    that level gets what is left. O(draws + cells) a table.
    """
    n = len(ys)
    commonest = 0
    for i in range(len(x_counts)):
        if x_counts[i] > x_counts[commonest]:
            commonest = i
    for number in range(len(tables)):
        table = tables[number]
        placed = 0
        for j in range(len(y_counts)):
            table[commonest, j] = y_counts[j]
        for i in range(len(x_counts)):
            if i == commonest:
                continue
            for _ in range(x_counts[i]):
                chosen = placed + i64(draws[number, placed] * (n - placed))
                j = get(ys, chosen)
                put(ys, chosen, get(ys, placed))
                put(ys, placed, j)
                table[i, j] += 1
                table[commonest, j] -= 1
                placed += 1


@helper
def _pairs(points: int) -> int:
    return (points * (points - u64(1))) >> u64(1)


@kernel
def tau_star_scores(tables: Array, y_counts: Array, west_counts: Array, sums: Array) -> None:
    """For each table, two sums whose difference is 3·C(n, 4)·τ*.

    That is 2 for each concordant set of four points, and -1 for each discordant one. A set is
    counted at the row of its second point in x and the column of its second in y. A cut after that
    row and one after that column both halve it, and neither would do so a level earlier. The
    quadrants are named for those cuts; `_x` and `_y` mark one whose cut is a level earlier.

    O(cells) a table, and exact for n below 2**30.
    """
    _, rows, columns = tables.shape
    zero = n = u64(0)
    for j in range(columns):
        n += get(y_counts, j)
    for number in range(len(tables)):
        gains = losses = (zero, zero, zero)
        west = zero
        clear(west_counts, 0, columns)
        for i in range(rows - 1):
            row = tables[number, i]
            west_x = west
            for j in range(columns):
                west += get(row, j)
            south = sw = sw_x = zero
            for j in range(columns - 1):
                sw_y = sw
                sw_xy = sw_x
                se_y = south - sw_y
                column = get(west_counts, j)
                sw_x += column
                column += get(row, j)
                sw += column
                put(west_counts, j, column)
                south += get(y_counts, j)
                se = south - sw
                nw, nw_x = west - sw, west_x - sw_x
                ne = n - west - se
                # Two points south-west and two north-east, or two north-west and two south-east.
                rising = _pairs(sw) - _pairs(sw_x) - _pairs(sw_y) + _pairs(sw_xy)
                gains = multiply_add(gains, rising + rising, _pairs(ne))
                falling = _pairs(nw) - _pairs(nw_x)
                gains = multiply_add(gains, falling + falling, _pairs(se) - _pairs(se_y))
                # One point in each quadrant.
                losses = multiply_add(losses, sw * nw - sw_x * nw_x, ne * se)
                gains = multiply_add(gains, sw_y * nw - sw_xy * nw_x, ne * se_y)
        write(sums[number], 0, gains)
        write(sums[number], 1, losses)
