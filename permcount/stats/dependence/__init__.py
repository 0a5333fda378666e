"""Rank tests of independence: τ*, Hoeffding's D, and Blum, Kiefer and Rosenblatt's R.

Read `independence.py` first. The data is ranked in `ranked_table`, each pair of columns gets a
`pair_test`, and `nulls` picks the law that gives its p-value. `matrices` tests all the pairs.
"""
