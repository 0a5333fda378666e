"""The tools of kernels: compiling, the cache, vectors, wide sums and a hash table.

Only this folder imports Numba. Read `decorators.py` first, and then `vectors.py`.
"""
