"""The exact distribution of counts over all permutations, or over a class."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from concurrent.futures import Executor
from typing import Any

from permcount.algebra.motifs import Motif, MotifObject, read_motif
from permcount.algebra.pattern_sum import Rational, may_be_negative
from permcount.avoiders.av import Av, meshes_of
from permcount.avoiders.basis import without_avoided
from permcount.base.arguments import read_int
from permcount.base.errors import BadTypeError, BadValueError, Option, Place, errors_at
from permcount.distributions.packing import Packed
from permcount.distributions.tallies import histogram
from permcount.execution.options import Options
from permcount.execution.work import DAY
from permcount.reading.shapes import collect
from permcount.reading.values import MAX_POINTS
from permcount.structures.mesh import Mesh
from permcount.structures.pattern_lists import check_not_one_value


def distribution(
    n: int,
    motif: Motif,
    *,
    within: Av | None = None,
    up_to: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> dict[Rational, int]:
    """How many permutations of n points have each count of a motif, exactly.

    It uses a transfer-matrix method, or goes through the permutations if that is quicker. The
    permutations are never all held in memory.

    Parameters
    ----------
    n : int
        The limit is about 15 for most motifs, and hundreds for a few. If a job is too big, the
        error names the largest n that would fit. Beyond that use `sample_counts`.
    motif, workers, executor, progress, max_seconds
        As in `count`.
    within : Av, optional
        Take only the members of this class.
    up_to : int, optional
        Give only the counts from 0 to this, which reaches a larger n. The motif may have no
        negative coefficient.

    Returns
    -------
    dict
        From each count that occurs, in ascending order, to its number of permutations.

    Examples
    --------
    >>> from permcount import Av
    >>> distribution(4, "21")
    {0: 1, 1: 3, 2: 5, 3: 6, 4: 5, 5: 3, 6: 1}
    >>> distribution(4, "21", within=Av("321"), up_to=2)
    {0: 1, 1: 3, 2: 5}
    """
    options = Options(workers, executor, progress, max_seconds)
    n = read_int(n, "n", 0, MAX_POINTS)
    motif = _read_one(motif)
    basis = _read_within(within)
    if up_to is not None:
        up_to = read_int(up_to, "up_to")
        if may_be_negative(motif):
            cause = " needs a count that only grows, and this has a negative coefficient"
            raise BadValueError((Option("up_to"), cause), "leave it out")
    packed = Packed([without_avoided(motif, basis)], n)
    found = histogram(packed, basis, None if up_to is None else packed.total_of(up_to), options)
    (counts,), frequencies = packed.unpacked(found)
    return dict(zip(counts, frequencies, strict=True))


def joint_distribution(
    n: int,
    motifs: Iterable[Motif],
    *,
    within: Av | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    max_seconds: float | None = DAY,
) -> dict[tuple[Rational, ...], int]:
    """How many permutations of n points have each tuple of counts of several motifs, exactly.

    The other parameters are those of `distribution`.

    Returns
    -------
    dict
        From each tuple that occurs, in ascending order, to its number of permutations.

    Examples
    --------
    >>> joint_distribution(3, ["21", "132"])
    {(0, 0): 1, (1, 0): 1, (1, 1): 1, (2, 0): 2, (3, 0): 1}
    """
    options = Options(workers, executor, progress, max_seconds)
    n = read_int(n, "n", 0, MAX_POINTS)
    read = _read_many(motifs)
    basis = _read_within(within)
    packed = Packed([without_avoided(motif, basis) for motif in read], n)
    columns, frequencies = packed.unpacked(histogram(packed, basis, None, options))
    tuples = zip(*columns, strict=True) if columns else [()] * len(frequencies)
    return dict(zip(tuples, frequencies, strict=True))


def _read_one(motif: Any) -> MotifObject:
    if isinstance(motif, Av):
        raise BadTypeError("a class is no motif", "pass it as within=, or call its count()")
    advice = "joint_distribution tallies their counts together, and Av counts what avoids them all"
    return read_motif(motif, advice)


def _read_many(motifs: Any) -> list[MotifObject]:
    if isinstance(motifs, str | bytes | Mapping | Set) or not isinstance(motifs, Iterable):
        raise BadTypeError(
            f"motifs is a list such as ['132', '21'], not {type(motifs).__name__}",
            "for one motif use distribution",
        )
    read = []
    for index, motif in enumerate(collect(motifs, "the motifs", "take fewer")):
        with errors_at(Place("motif", index)):
            check_not_one_value(motif)
            read.append(read_motif(motif))
    return read


def _read_within(within: Any) -> tuple[Mesh, ...]:
    if within is None:
        return ()
    if not isinstance(within, Av):
        kind = f"{type(within).__module__}.{type(within).__name__}".removeprefix("builtins.")
        advice = "make one from its basis" if hasattr(within, "basis") else ""
        raise BadTypeError(f"within is a class such as permcount.Av('321'), not {kind}", advice)
    return meshes_of(within)
