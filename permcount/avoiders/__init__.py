"""Counting, listing and sampling the permutations that avoid some patterns, the class's *basis*.

Read `av.py` first, for the public class, and then `enumerator.py`. There are three enumerators:
`merging/` is a transfer-matrix method, and `inserting.py` and `pruning.py` walk generating trees.
No formula gives their cost, so `race.py` chooses one by trying each at small sizes.
"""
