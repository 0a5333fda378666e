"""The paper's first algorithm: the occurrences of a corner tree, in O(n log n) for each edge.

Read `reference_kernel.py` first, which is the algorithm as the paper prints it. `recursion.py` is
the same recursion as the package runs it: it writes a table of steps (`program.py`), which
`driver.py` hands to the tuned `kernel.py`. `west.py` is its Algorithm 2, a one-pass variant.
"""
