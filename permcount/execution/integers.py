"""Exact Python integers from the kernels' 192-bit sums, or from residues."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from permcount.base.aliases import Array
from permcount.jit.wide import WORDS

WORD = 2**64


def new_sums(rows: int, width: int = 1) -> Array:
    """Zeroed 192-bit sums for a kernel to add to."""
    return np.zeros((rows, width * WORDS), np.uint64)


class Wide:
    """An array of 192-bit sums that adds in NumPy. Python ints would hold the GIL in every task."""

    def __init__(self, words: Array) -> None:
        self.words = words

    def __add__(self, other: "Wide") -> "Wide":
        words = self.words + other.words
        carries = words < other.words
        for place in range(1, WORDS):
            word = words[:, place::WORDS]
            carry = carries[:, place - 1 :: WORDS]
            word += carry
            carries[:, place::WORDS] |= carry & (word == 0)
        return Wide(words)


def read_sums(sums: Array, exact: bool) -> Array:
    """An array of 192-bit sums as Python ints, or if not `exact` as uint64 modulo 2**64."""
    if not exact:
        return sums[:, ::WORDS]
    words = sums.astype(object)
    return words[:, ::WORDS] + (words[:, 1::WORDS] << 64) + (words[:, 2::WORDS] << 128)


@functools.lru_cache(maxsize=64)
def moduli(bound: int, limit: int = 2**31) -> tuple[int, ...]:
    """Enough moduli to tell apart 0 to `bound`: 0 (for 2**64), then primes below `limit`."""
    chosen = [0]
    product = WORD
    primes = _primes_below(limit)
    while product <= bound:
        chosen.append(next(primes, 0))
        if not chosen[-1]:
            raise ValueError("this count is too large to take by residues; use a smaller tree")
        product *= chosen[-1]
    return tuple(chosen)


def _primes_below(limit: int) -> Iterator[int]:
    """The odd primes below `limit`, from the largest down."""
    import flint  # which is slow to import, and many counts do without

    yield from (p for p in range(limit - 1, 2, -1) if flint.fmpz(p).is_prime())


def passes_for(n: int, size: float, bits: float = 31) -> int:
    """About how many `moduli` a count up to n**size needs, with primes of so many bits."""
    return max(1, math.ceil((size * math.log2(n) - 64) / bits) + 1)


def from_residues(residues: Iterable[tuple[int, Array]], chosen: Sequence[int]) -> Array:
    """The least non-negative integers with these residues (Chinese remainder theorem).

    `residues` has a (modulus, array) pair for each of `chosen`, in any order. 0 stands for 2**64.
    """
    if len(chosen) == 1:
        return dict(residues)[chosen[0]]
    product = math.prod(modulus or WORD for modulus in chosen)
    value: Any = 0
    for modulus, residue in residues:
        rest = product // (modulus or WORD)
        value += residue.astype(object) * (pow(rest, -1, modulus or WORD) * rest)
    value %= product
    return value


def signed_from_residues(residues: Array, chosen: Sequence[int]) -> Array:
    """The integers nearest 0 with a row of residues for each of `chosen`: int64 if it is one."""
    if len(chosen) == 1:
        return residues[0].view(np.int64)
    product = math.prod(modulus or WORD for modulus in chosen)
    values = from_residues(zip(chosen, residues, strict=True), chosen)
    values[values >= product // 2] -= product
    return values


def over_moduli(run: Callable[[int], Any], chosen: Sequence[int]) -> Array:
    """Call ``run(modulus)`` for each modulus in turn, and join the residues into integers."""
    return from_residues(((modulus, run(modulus)) for modulus in chosen), chosen)


def integer_bytes(bits: int) -> int:
    """The memory that a Python int of this many bits takes in an array."""
    return 40 + bits // 7
