"""The method "brute", which enumerates in O(n^k): a motif's maps, or a profile's subsets.

Read `maps_kernel.py` first. `searching.py` runs any search that can pause, for other methods too.
"""
