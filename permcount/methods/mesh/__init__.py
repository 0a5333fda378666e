"""The method "mesh": count or list a mesh pattern by backtracking, in O(n^k) at worst.

Read `kernel.py` first. `order.py` picks the order of the points, and `tables.py` compiles it.
"""
