"""The members of a classical class, each made from a smaller one by one more point.

The point goes at the western end, into a *site*: a gap between the values. With patterns of up to k
points, a site is open just if it is open in each of the k members that lack one of the k newest
points, since an occurrence must miss one of those. So no pattern is ever searched for. The idea is
Kuszmaul's (arXiv 1509.08216).

A member's *kin* number i is the member without its i-th newest point, for i below k. The children
of its kin are of its own generation, and descend from its own ancestor k - 1 generations back.

A member's record is a row of *entries*: its own, and one for each kin. An entry has some words of
bits for the open sites, and one more. The member's says how many generations back it meets the
member before it. A kin's holds the rank of the point that it lacks, and above that the distance
from the member to the kin's first child.
"""

from typing import TypeAlias

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import bits_below, get, keep_loops, lowest_bit, popcount, put

_RANK_BITS = 8
MOST_POINTS = 2**_RANK_BITS - 1

Words: TypeAlias = tuple[int, ...]
"""An item for each word of sites, which makes their number a constant of the compiled code."""


@helper
def _with_point(record: Array, words: Words, word: int, rank: int) -> int:
    """A word of a member's sites, once a point of this rank has split one of them in two."""
    sites = get(record, word)
    place = rank - 64 * word
    if len(words) > 1 and place >= 64:
        return sites
    if len(words) > 1 and place < 0:
        return sites << u64(1) | get(record, word - 1) >> u64(63)
    lower = bits_below(place)
    return sites & (lower << u64(1) | u64(1)) | (sites & ~lower) << u64(1)


@helper
def _cousin(record: Array, words: Words, member: int, kin: int, site: int) -> tuple[int, int]:
    """The kin's child by this site of the member, and the rank of the point that it lacks."""
    entry = kin * (len(words) + 1)
    link = i64(get(record, entry + len(words)))
    rank = link & i64(bits_below(_RANK_BITS))
    is_above = site > rank
    own_site = site - 1 if is_above else site
    word = own_site >> 6 if len(words) > 1 else 0
    earlier = popcount(get(record, entry + word) & bits_below(own_site & 63))
    for lower in range(word):
        earlier += popcount(get(record, entry + lower))
    return member + (link >> _RANK_BITS) + earlier, rank if is_above else rank + 1


@helper
def _set_kin(record: Array, words: Words, kin: int, theirs: Array, link: int) -> None:
    entry = kin * (len(words) + 1)
    for word in range(len(words)):
        put(record, entry + word, get(theirs, word))
    put(record, entry + len(words), u64(link))


@helper
def _write_child(
    records: Array, words: Words, firsts: Array, member: int, site: int, child: int, out: Array
) -> None:
    record = records[u64(member)]
    made = out[u64(child)]
    entries = len(made) // (len(words) + 1)
    for word in range(len(words)):
        still_open = _with_point(record, words, word, site)
        for kin in range(1, len(record) // (len(words) + 1)):
            cousin, rank = _cousin(record, words, member, kin, site)
            theirs = records[u64(cousin)]
            still_open &= _with_point(theirs, words, word, rank)
            if kin + 1 < entries:
                distance = i64(get(firsts, cousin)) - child
                _set_kin(made, words, kin + 1, theirs, distance << _RANK_BITS | rank)
        put(made, word, still_open)
    if entries > 1:
        distance = i64(get(firsts, member)) - child
        _set_kin(made, words, 1, record, distance << _RANK_BITS | site)


@kernel
def insert_points(records: Array, words: Words, firsts: Array, out: Array) -> None:
    """Write the records of the children, which have as many kin or one more. O(k) a child.

    The members must include the children of all their kin. A site that completes a pattern with
    every point of the child is left open.
    """
    keep_loops()
    child = 0
    apart = u64(0)
    for member in range(len(records)):
        apart = max(apart, records[u64(member), len(words)])
        for word in range(len(words)):
            untried = records[u64(member), u64(word)]
            while untried:
                site = 64 * word + lowest_bit(untried)
                untried &= untried - u64(1)
                _write_child(records, words, firsts, member, site, child, out)
                out[u64(child), len(words)] = apart + u64(1)
                apart = u64(0)
                child += 1


@helper
def _count_open(records: Array, words: Words, member: int, site: int) -> int:
    record = records[u64(member)]
    count = 0
    for word in range(len(words)):
        still_open = _with_point(record, words, word, site)
        for kin in range(1, len(record) // (len(words) + 1)):
            cousin, rank = _cousin(record, words, member, kin, site)
            still_open &= _with_point(records[u64(cousin)], words, word, rank)
        count += popcount(still_open)
    return count


@kernel
def count_grandchildren(records: Array, words: Words) -> int:
    """The open sites of all the children that `insert_points` would write. Exact below 2**63."""
    keep_loops()
    count = 0
    for member in range(len(records)):
        for word in range(len(words)):
            untried = records[u64(member), u64(word)]
            while untried:
                count += _count_open(records, words, member, 64 * word + lowest_bit(untried))
                untried &= untried - u64(1)
    return count


@kernel
def find_cuts(records: Array, words: Words, cuts: Array) -> None:
    """Move each cut on to the next member that shares no kin's children with the one before."""
    kin = records.shape[1] // (len(words) + 1) - 1
    member = 0
    for index in range(len(cuts)):
        member = max(member, cuts[index])
        while member < len(records) and i64(records[u64(member), len(words)]) <= kin:
            member += 1
        cuts[index] = member
