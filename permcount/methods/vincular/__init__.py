"""The method "vincular", for patterns whose points form *blocks* of adjacent positions.

2-41-3 has three blocks. Read `corners_kernel.py` first, which counts one block between lone points
in O(n log n). `pairs_kernel.py` counts b *free* blocks, not anchored to an end, in Õ(n^(b-1)).
"""
