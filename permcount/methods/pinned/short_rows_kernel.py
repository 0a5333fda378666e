"""The sums of `products_kernel.py` for short rows, where almost every tile holds a pin.

There the lists would be cut at each pin into pieces of a point or two. Here a list is never cut.
Masks say in which lanes a point lies west of the pin, and a point with a pin's value is on both
lists, masked by its side. That takes twice the additions, but no work for each pin.

The slots have 32-bit lanes, and a tile's sums must fit those too. The sums over all tiles, and the
terms, wrap in 64 bits. The terms stay in their lanes until the row ends.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, u64
from permcount.jit.intrinsics import get, keep_loops, put
from permcount.jit.vectors import (
    U32,
    U64,
    Lanes,
    load,
    only,
    reinterpret,
    splat,
    store,
    times32,
    total,
)
from permcount.jit.wide import add_product
from permcount.methods.pinned.products_kernel import (
    LEFT_A,
    LEFT_B,
    PART,
    RIGHT_0,
    RIGHT_1,
    RIGHT_2,
    RIGHT_3,
    RIGHTS,
    Four,
)

SUM, WEST_ONLY, WEIGHT = range(3)
"""The columns of a term."""

PINS = U32.count
SOUTH_MASK, NORTH_MASK, WEST_MASK = MASKS = range(3)
"""The slots of the masks, each of which is all ones where the point lies on that side."""
SUM_SIZE = PINS
"""A sum has a vector for each part."""
PRODUCT_SIZE = 4 * SUM_SIZE
"""A product has sums over all points and over the south, and then over the west of each."""
_WEST = 2 * SUM_SIZE
_LOW_HALF = 2**32 - 1


@helper
def list_points(
    values: Array, low: int, xs: Lanes, ys: Lanes, bottom: int, masks: Array, lists: Array
) -> tuple[int, int]:
    """Fill the masks and the two lists for a tile from position `low`. Return their lengths."""
    slot = PINS * lists.shape[1]
    ones = splat(xs, -1)
    souths = norths = 0
    for index in range(len(values)):
        y = i64(get(values, index))
        place = PINS * index
        is_south = only(y < ys, ones)
        store(masks, SOUTH_MASK * slot + place, is_south)
        store(masks, NORTH_MASK * slot + place, is_south ^ ones)
        store(masks, WEST_MASK * slot + place, only(low + index < xs, ones))
        put(lists[SOUTH_MASK], souths, place)
        put(lists[NORTH_MASK], norths, place)
        souths += y < bottom + PINS - 1
        norths += y >= bottom
    return souths, norths


@helper
def _add_masked(sums: Four, products: Four, mask: Lanes) -> Four:
    return (
        sums[0] + (products[0] & mask),
        sums[1] + (products[1] & mask),
        sums[2] + (products[2] & mask),
        sums[3] + (products[3] & mask),
    )


@helper
def _add_parts(sums: Array, at: int, value: Lanes) -> None:
    """Add the even lanes to a sum's first part, and the odd ones to its second."""
    words = reinterpret(U64, value)
    store(sums, at, load(U64, sums, at) + (words & _LOW_HALF))
    store(sums, at + PART, load(U64, sums, at + PART) + (words >> 32))


@helper
def _add_four(sums: Array, at: int, values: Four) -> None:
    _add_parts(sums, at, values[0])
    _add_parts(sums, at + PRODUCT_SIZE, values[1])
    _add_parts(sums, at + 2 * PRODUCT_SIZE, values[2])
    _add_parts(sums, at + 3 * PRODUCT_SIZE, values[3])


@helper
def add_tile(
    blocks: Array, tiles: Array, masks: Array, lists: Array, lengths: tuple[int, int], sums: Array
) -> None:
    """Add each block's products over the tile that `list_points` listed.

    The south list comes first. Going on over the north list gives the sums over all its points.
    """
    keep_loops()
    slot = PINS * lists.shape[1]
    zero = splat(U32, 0)
    for number in range(len(blocks)):
        block = blocks[number]
        a, b = PINS * block[LEFT_A], PINS * block[LEFT_B]
        first, second = PINS * block[RIGHT_0], PINS * block[RIGHT_1]
        third, fourth = PINS * block[RIGHT_2], PINS * block[RIGHT_3]
        so_far = west = (zero, zero, zero, zero)
        for side in range(2):
            places = lists[side]
            for index in range(lengths[side]):
                place = i64(get(places, index))
                left = load(U32, tiles, a + place) * load(U32, tiles, b + place)
                left &= load(U32, masks, side * slot + place)
                products = (
                    left * load(U32, tiles, first + place),
                    left * load(U32, tiles, second + place),
                    left * load(U32, tiles, third + place),
                    left * load(U32, tiles, fourth + place),
                )
                so_far = _add_masked(so_far, products, splat(U32, -1))
                west = _add_masked(west, products, load(U32, masks, WEST_MASK * slot + place))
            at = number * RIGHTS * PRODUCT_SIZE + (1 - side) * SUM_SIZE
            _add_four(sums, at, so_far)
            _add_four(sums, at + _WEST, west)


@helper
def add_terms(terms: Array, sums: Array, weights: Array, in_lanes: Array) -> None:
    """Add each term of a group of pins to its vector of `in_lanes`. Weights are below 2**32."""
    for index in range(len(terms)):
        term = terms[index]
        product, is_south = term[SUM] >> 1, term[SUM] & 1
        at = product * PRODUCT_SIZE + is_south * SUM_SIZE + term[WEST_ONLY] * _WEST
        low = high = splat(U64, 0)
        for start in range(0, SUM_SIZE, PART):
            value = load(U64, sums, at + start)
            weight = load(U64, weights, term[WEIGHT] * SUM_SIZE + start)
            low += times32(value, weight)
            high += times32(value >> 32, weight)
        store(in_lanes, index * PART, load(U64, in_lanes, index * PART) + low + (high << 32))


@helper
def total_terms(in_lanes: Array, out: Array) -> None:
    """Move each term from its vector to its 192-bit sum, of which the lowest word is right."""
    for index in range(len(in_lanes) // PART):
        add_product(out, index, total(load(U64, in_lanes, index * PART)), u64(1))
        store(in_lanes, index * PART, splat(U64, 0))
