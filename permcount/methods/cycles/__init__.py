"""The method "cycles": the 4-profile in Õ(n^(3/2)) time.

Corner trees miss one dimension of it, which a count of 4-cycles supplies. Read `kernel.py` first.
"""
