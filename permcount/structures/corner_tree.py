"""Where released pickles look for the two kinds of tree."""

from permcount.structures.double_poset import CornerTree, SNPolytree

__all__ = ["CornerTree", "SNPolytree"]
