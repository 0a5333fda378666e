"""Merging: a transfer-matrix method that counts avoiders, or occurrences, of vincular patterns.

A permutation is built from the west. A *threat* is an occurrence that a prefix has begun, and the
prefix's *state* is its threats. Prefixes with equal states have the same completions, so they are
merged. The states form a graph, with a *level* for each number of values left.

In Av(123) with n = 4, the prefixes 12, 13 and 23 are dropped, since the 4 is still to come. After
14, 21, 31 or 41, a rise in the two values left would complete 123: that is one state, with 1
completion. After 24, 32, 34, 42 or 43 no threat is left: a second state, with 2. The count is 4·1 +
5·2 = 14.

Read `enumerator.py` first. `graph.py` builds the levels, and `sums.py` sums their paths.
"""
