"""The active sites of each member of a classical class, by the method that `inserting` explains.

With patterns of up to k points, a member's *deletion* number i, for 0 < i < k, is the member
without its i-th point from the west. The children of its deletions lie in its own level, and
descend from its own ancestor k - 1 levels up.

A member's record is a row of *entries*: its own, and one for each deletion. An entry has some words
of bits for the active sites, and one more word. For the member, that says how many levels up it
shares an ancestor with the member before it. For a deletion, it holds the rank of the deleted
point, and above that the distance from the member to the deletion's first child.
"""

from typing import TypeAlias

from permcount.base.aliases import Array
from permcount.jit.decorators import helper, i64, kernel, u64
from permcount.jit.intrinsics import bits_below, get, keep_loops, lowest_bit, popcount, put

_RANK_BITS = 8
MOST_POINTS = 2**_RANK_BITS - 1

Words: TypeAlias = tuple[int, ...]
"""A tuple with an item for each word of sites, so that their number is a compile-time constant."""


@helper
def _with_point(record: Array, words: Words, word: int, rank: int) -> int:
    """A word of a member's sites, once a point of this rank has split one of them in two."""
    sites = get(record, word)
    place = rank - 64 * word
    if len(words) > 1 and place >= 64:
        return sites
    if len(words) > 1 and place < 0:
        return (sites << u64(1)) | (get(record, word - 1) >> u64(63))
    lower = bits_below(place)
    return (sites & ((lower << u64(1)) | u64(1))) | ((sites & ~lower) << u64(1))


@helper
def _deletion_child(
    record: Array, words: Words, member: int, deletion: int, site: int
) -> tuple[int, int]:
    """The index of a deletion's child at this site of the member, and the deleted point's rank."""
    entry = deletion * (len(words) + 1)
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
def _set_deletion(record: Array, words: Words, deletion: int, theirs: Array, link: int) -> None:
    entry = deletion * (len(words) + 1)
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
        active = _with_point(record, words, word, site)
        for deletion in range(1, len(record) // (len(words) + 1)):
            other, rank = _deletion_child(record, words, member, deletion, site)
            theirs = records[u64(other)]
            active &= _with_point(theirs, words, word, rank)
            if deletion + 1 < entries:
                distance = i64(get(firsts, other)) - child
                _set_deletion(made, words, deletion + 1, theirs, (distance << _RANK_BITS) | rank)
        put(made, word, active)
    if entries > 1:
        distance = i64(get(firsts, member)) - child
        _set_deletion(made, words, 1, record, (distance << _RANK_BITS) | site)


@kernel
def insert_points(records: Array, words: Words, firsts: Array, out: Array) -> None:
    """Write the records of the members' children. O(k) a child, for up to 255 points.

    The members must include the children of all their deletions. A site stays active if it would
    complete a pattern that uses every point of the child.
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
def _count_active(records: Array, words: Words, member: int, site: int) -> int:
    record = records[u64(member)]
    count = 0
    for word in range(len(words)):
        active = _with_point(record, words, word, site)
        for deletion in range(1, len(record) // (len(words) + 1)):
            other, rank = _deletion_child(record, words, member, deletion, site)
            active &= _with_point(records[u64(other)], words, word, rank)
        count += popcount(active)
    return count


@kernel
def count_grandchildren(records: Array, words: Words) -> int:
    """Count the active sites of all the children. O(k) a child, and exact below 2**63."""
    keep_loops()
    count = 0
    for member in range(len(records)):
        for word in range(len(words)):
            untried = records[u64(member), u64(word)]
            while untried:
                count += _count_active(records, words, member, 64 * word + lowest_bit(untried))
                untried &= untried - u64(1)
    return count


@kernel
def find_cuts(records: Array, words: Words, cuts: Array) -> None:
    """Move each cut on until it parts no member from its deletions' children. O(1) a member."""
    deletions = records.shape[1] // (len(words) + 1) - 1
    member = 0
    for index in range(len(cuts)):
        member = max(member, cuts[index])
        while member < len(records) and i64(records[u64(member), len(words)]) <= deletions:
            member += 1
        cuts[index] = member
