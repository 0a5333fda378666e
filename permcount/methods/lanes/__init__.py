"""The method "lanes": many short permutations at once, one in each lane of a vector register.

It computes the sums of "corner", "pairs" and "brute" by plain loops. Read `kernel.py` first.
"""
