"""The paper's second algorithm: the occurrences of a member of Tree_5/3, in Õ(n^(5/3)).

Read `reference_kernel.py` first, which has the three types of occurrence in plain form.
`driver.py` runs the tuned kernels: `rows_kernel.py` for types A and B, `cells_kernel.py` for the
third type, and `doubled_kernel.py` for a further poset that the 5-profile needs.
"""
