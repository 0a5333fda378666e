"""The method "strips": the 5-profile in Õ(n^(5/3)) time.

It computes the 21 sums of "pairs" without visiting every pair, by cutting the positions into
vertical strips of two widths. Read `kernel.py` first, and then the near and the far part.
"""
