"""Rank tests of independence: τ*, Hoeffding's D, and Blum, Kiefer and Rosenblatt's R.

Read `independence.py` first. `ranked_table` ranks the data and plans the test of each pair of
columns, and `nulls` picks the law that gives its p-value. `matrices` tests all the pairs.
"""
