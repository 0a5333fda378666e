"""The inner loop of `kernel.py`: for each pin, the sums of products over the points of a tile.

A *block* is four products that share a left factor a·b, each with its own right factor. All are
given as slots. The block's four sums stay in registers over a list of points, at O(1) a point. Each
list's sum must fit 64 bits, and is then added to one of 128.

No product is multiplied by the sides w or s. The pins have consecutive values, so any other point
is south of all of them or of none: a tile is two lists, each with its own sums. And when the pass
reaches a pin, that lane's sums are those to its west, so they are copied.

The slots have lanes of 32 or 64 bits, and the sums always have 64. So the pins come in two *parts*
or in one. Pin j of part p is in lane ``j * parts + p``, which puts a part in the low halves of the
words that are read from its first lane on.
"""

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, u64
from permcount.jit.intrinsics import get, put
from permcount.jit.vectors import (
    U64,
    Lanes,
    iota,
    lane_count,
    load,
    only,
    register_of,
    reinterpret,
    splat,
    times32,
)
from permcount.jit.wide import add_wide_lanes

LEFT_A, LEFT_B, RIGHT_0, RIGHT_1, RIGHT_2, RIGHT_3, _SHIFT, _MASK, _FORM = range(9)
"""The columns of a block."""

# The forms of a block, by which of its factors are below 2**32.
SHORT = 0  # the left and the rights
HALVES = 1  # b and the rights; the left is cut at `shift` bits into two limbs below 2**32
LONG = 2  # perhaps none; only the limb ((a·b) >> shift) & mask of the left is taken

PART = U64.count
"""The pins in a part."""
RIGHTS = 4
SUM_SIZE = 2 * PART
"""A sum has 128 bits in each lane: its low words, then its high ones."""
PAIR_SIZE = 2 * SUM_SIZE
"""A product has two sums: over the points that are not south of the pin, then over the rest."""

Four = tuple[Lanes, Lanes, Lanes, Lanes]


@helper
def pin_count(slots: Array) -> int:
    """The pins in a group, as a constant."""
    return lane_count(register_of(slots))


@helper
def part_at(slots: Array, point: int, place: int) -> Lanes:
    """Load a part from `place` lanes after a point's. Its high halves may be another part's."""
    return reinterpret(U64, load(register_of(slots), slots, pin_count(slots) * point + place))


@helper
def _rights(tiles: Array, block: Array, place: int) -> Four:
    return (
        part_at(tiles, block[RIGHT_0], place),
        part_at(tiles, block[RIGHT_1], place),
        part_at(tiles, block[RIGHT_2], place),
        part_at(tiles, block[RIGHT_3], place),
    )


@helper
def _add_short(sums: Four, left: Lanes, rights: Four) -> Four:
    return (
        sums[0] + times32(left, rights[0]),
        sums[1] + times32(left, rights[1]),
        sums[2] + times32(left, rights[2]),
        sums[3] + times32(left, rights[3]),
    )


@helper
def _add_long(sums: Four, left: Lanes, rights: Four) -> Four:
    return (
        sums[0] + left * rights[0],
        sums[1] + left * rights[1],
        sums[2] + left * rights[2],
        sums[3] + left * rights[3],
    )


@helper
def _add_list(blocks: Array, tiles: Array, places: Array, lanes: Lanes, sums: Array) -> None:
    """Add each block's products at these `places` of the slots, where `lanes` is all ones."""
    zero = splat(U64, 0)
    for number in range(len(blocks)):
        block = blocks[number]
        at = number * RIGHTS * PAIR_SIZE
        a, b = block[LEFT_A], block[LEFT_B]
        shift, mask = block[_SHIFT], block[_MASK]
        form = block[_FORM]
        low = high = (zero, zero, zero, zero)
        if form == SHORT or pin_count(tiles) > PART:
            for place in places:
                left = times32(part_at(tiles, a, place), part_at(tiles, b, place))
                low = _add_short(low, left, _rights(tiles, block, place))
        elif form == HALVES:
            for place in places:
                first, second = part_at(tiles, a, place), part_at(tiles, b, place)
                left = times32(first, second) + (times32(first >> 32, second) << 32)
                rights = _rights(tiles, block, place)
                low = _add_short(low, left & mask, rights)
                high = _add_short(high, left >> shift, rights)
            for right, value in enumerate(high):
                kept = value & lanes
                add_wide_lanes(sums, at + right * PAIR_SIZE, kept << shift, kept >> (64 - shift))
        else:
            for place in places:
                left = part_at(tiles, a, place) * part_at(tiles, b, place)
                low = _add_long(low, (left >> shift) & mask, _rights(tiles, block, place))
        add_wide_lanes(sums, at, low[0] & lanes, zero)
        add_wide_lanes(sums, at + PAIR_SIZE, low[1] & lanes, zero)
        add_wide_lanes(sums, at + 2 * PAIR_SIZE, low[2] & lanes, zero)
        add_wide_lanes(sums, at + 3 * PAIR_SIZE, low[3] & lanes, zero)


@helper
def add_tile(
    values: Array, bottom: int, blocks: Array, tiles: Array, lists: Array, sums: Array
) -> None:
    """Add the products of a tile whose points have these values, for pins from value `bottom` on.

    The slots in `blocks` are counted in points from the start of `tiles`. `lists` has two rows of
    scratch space. ``sums[0]`` has each part's sums over the points so far, and ``sums[1]`` over
    those west of each pin. In 32-bit slots every block must be `SHORT`.
    """
    pins = pin_count(tiles)
    index = 0
    while index < len(values):
        pin = i64(get(values, index)) - bottom
        is_pin = 0 <= pin < pins
        if is_pin:
            so_far, west = sums[0, pin // PART], sums[1, pin // PART]
            for at in range(pin % PART, len(west), PART):
                put(west, at, get(so_far, at))
            put(lists[0], 0, pins * index)
            put(lists[1], 0, pins * index)
            norths = souths = 1
            index += 1
        else:
            norths = souths = 0
            while index < len(values) and get(values, index) - u64(bottom) >= u64(pins):
                put(lists[0], norths, pins * index)
                put(lists[1], souths, pins * index)
                is_south = i64(get(values, index)) < bottom
                norths += 1 - is_south  # a branch here would be mispredicted half the time
                souths += is_south
                index += 1
        for side in range(2):
            places = lists[side, : souths if side else norths]
            if len(places) == 0:
                continue
            for part in range(pins // PART):
                lanes = splat(U64, -1)
                numbers = iota(U64) + part * PART
                if is_pin:
                    is_on_side = pin < numbers if side else numbers < pin + 1
                    lanes = only(is_on_side, lanes)
                _add_list(blocks, tiles[part:], places, lanes, sums[0, part, side * SUM_SIZE :])
