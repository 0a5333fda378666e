"""One long column of a file as keys that sort exactly, with little memory."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from permcount.base.aliases import Array, Ranks
from permcount.base.errors import TieError
from permcount.reading.cells import Exact
from permcount.reading.ranking import rank_consecutive, rank_keys
from permcount.reading.ties import TiePolicy, Window
from permcount.reading.values import read_values

_BREAK = "break ties with --ties first or --ties random"


class Series(NamedTuple):
    """Keys for a column's values, and a way to read its cells again, each with its line."""

    keys: Array
    cells: Callable[[], Iterator[tuple[int, str]]]
    are_ranks: bool = False
    order: Array | None = None
    """The number of each key's cell, if they were rearranged."""

    def exactly(self, may_round: Callable[[], bool], exact: Callable[[str], Exact]) -> "Series":
        """With keys that are equal only for equal values.

        Rounding never reorders numbers, so only cells with equal floats need a second look,
        and only if some are long enough that they `may_round`.
        """
        if self.keys.dtype.kind != "f":
            return self
        levels, tie = rank_keys(self.keys, share=True)
        if tie is not None and may_round():
            is_tied = (np.bincount(levels) > 1)[levels]
            texts: dict[int, set[str]] = {}
            for level, tied, (_, cell) in zip(levels, is_tied, self.cells(), strict=True):
                if tied:
                    texts.setdefault(level, set()).add(cell)
            finer: dict[str, int] = {}
            for spellings in (group for group in texts.values() if len(group) > 1):
                distinct = {value: i for i, value in enumerate(sorted(set(map(exact, spellings))))}
                finer |= {cell: distinct[exact(cell)] for cell in spellings}
            if any(finer.values()):
                levels += np.fromiter((finer.get(cell, 0) for _, cell in self.cells()), np.uint32)
        return Series(levels, self.cells, tie is None)

    def in_order(self, order: Array) -> "Series":
        """With its values rearranged."""
        return self._replace(keys=self.keys[order], order=order)

    def ranks(
        self, ties: str, rng: Any, window: tuple[int, int] | None = None, advice: str = _BREAK
    ) -> Ranks:
        """The permutation. Random numbers are drawn only if there is a tie."""
        perms = self.keys[None] if self.are_ranks else rank_consecutive(self.keys[None])
        if perms is not None:
            return perms[0]
        values = read_values(self.keys)
        ranks, has_ties = TiePolicy("first").rank(values)
        if not has_ties:
            return ranks
        policy = TiePolicy.checked(ties, rng)._replace(window=Window(*window) if window else None)
        try:
            return policy.rank(values).ranks
        except TieError as error:
            tie = error.positions
            places = tie if self.order is None else self.order[list(tie)].tolist()
            found = (cell for place, cell in enumerate(self.cells()) if place in places)
            (line, _) = next(found)
            (later, text) = next(found)
            raise tie_error(f"line {later}", text, f"line {line}", advice) from None


def tie_error(place: str, text: str, earlier: str, advice: str = _BREAK) -> ValueError:
    return ValueError(f"{place}: {text} is a tie with {earlier}; {advice}")


def gather(parts: Iterable[Array]) -> Array:
    """Concatenate without a second copy. If any part has floats, all become floats."""
    data = bytearray()
    dtype = np.dtype(np.int64)
    for part in parts:
        if part.dtype.kind == "f" and dtype.kind == "i":
            data = bytearray(np.frombuffer(data, dtype).astype(float).data)
            dtype = part.dtype
        data += part.astype(dtype, copy=False).tobytes()
    return np.frombuffer(data, dtype)
