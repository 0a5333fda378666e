"""Single-core seconds for the steps of the algebra, which serve only its bars and its guards."""

import math

from permcount.execution.work import Work

SHARED_SUBSET = 7e-6  # listing one subset of a pattern, for `moments` [listing subsets]
OVERLAP = 8e-5  # Python's part in overlapping two sizes in one shared pattern [small moments]
MERGE_FACTOR = 5e-9  # one factor in the number of ways to merge two patterns [moments]
GATHERED_WORD = 6e-9  # an entry of an array of overlaps, in a word [moments of a sum]
GATHERED_INTEGER = 5e-8  # such an entry in a Python int [moments]
COVARIANCE_ENTRY = 1.5e-6  # one entry of the result [moments]
MATRIX_ENTRY = 4e-7  # writing one coefficient of a motif, and handing it to FLINT [rank]
ELIMINATION_STEP = 7e-10  # one step of the elimination [full rank]
TERM = 2e-6  # one pattern of an expansion, as a term of a sum [expansion]
SEARCH_STEP = 6e-7  # one continuation of a partial map between posets [morphisms]
IMAGE = 7e-5  # one poset in the result of `hom_to_embeddings` [images]


def expansion(size: int) -> float:
    """Expanding a tree of this size. A poset with few relations can take hundreds of times that."""
    return 5e-5 + 3e-8 * math.factorial(size)


def in_python(seconds: float, advice: str) -> Work:
    """Work that more cores do not shorten."""
    return Work(seconds, seconds, advice=advice)
