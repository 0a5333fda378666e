"""The method "pairs": the 4- and 5-profile in O(n²) time.

It adds 21 sums over all pairs of points to the corner trees' counts. Read `kernel.py` first. Rows
of up to 16,384 points take the same sums in narrower lanes, from `short_kernel.py` on.
"""
