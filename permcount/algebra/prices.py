"""Single-core seconds for the steps of the algebra, which serve only its bars and its guards."""

import math

from permcount.execution.work import Work

LISTING = 2e-4  # Python's part in listing the subsets of one size [small moments]
SUBSET_WORD = 3e-9  # a subset takes this for each modulus, and four times more [moment of a sum]
SUBSET_ENTRY = 1.5e-7  # describing and sorting an entry of the subsets [moment of a sum]
OVERLAP = 2e-4  # Python's part in one overlap [small moments]
SPREAD_ENTRY = 3e-10  # one of our entries with one subset of their values [moment of a sum]
GATHERED_ENTRY = 7e-10  # one of our rows with one of their entries [moment of a sum]
ROW_PAIR = 3e-9  # one of our rows with one of theirs [moments]
MERGE_FACTOR = 2.5e-9  # one gap in the ways to merge two subsets [moments of a long pattern]
JOINED_RESIDUE = 8e-8  # one residue of a number that passes 64 bits [product of large numbers]
COVARIANCE_ENTRY = 6e-7  # looking up one entry of a covariance [moments]
NUMERIC_TERM = 5e-7  # one power of n in a moment [moments]
SYMBOLIC_TERM = 4e-5  # one power of a symbol in a moment [symbolic moments]
SUBSET_PAIR = 1e-7  # listing the merges of two subsets [lift]
PICTURE_POINT = 1e-9  # a picture takes this a point or modulus, and four more [dense product]
SORTED_POINT = 5e-9  # sorting a product's term takes this a point, and eight more [product]
TERM_POINT = 3e-8  # a term's place in a dict takes this a point, and eight more [product]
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
