"""Making permutations: from Lehmer codes, from uniform draws, and in lexicographic order.

Read `codes.py` first. The random models of `batch/` and the classes of `avoiders/` use these.
"""
