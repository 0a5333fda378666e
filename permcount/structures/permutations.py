"""Where release 0.1.0 defined these two functions."""

from permcount.reading.permutations import from_xy, standardize

__all__ = ["from_xy", "standardize"]
