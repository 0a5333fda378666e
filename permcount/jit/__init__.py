"""The tools that kernels are written with: compiling, the cache, vectors and wide sums.

Only this folder imports Numba. Read `decorators.py` first, and then `vectors.py`.
"""
