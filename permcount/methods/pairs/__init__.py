"""The method "pairs": the 4- and 5-profile in O(n²) time.

It adds 21 sums over all pairs of points to the corner trees' counts. Read `kernel.py` first.
"""
