"""Permutation entropy: the Shannon entropy of the frequencies of patterns in a series.

Read `consecutive.py` first, for Bandt and Pompe's entropy over consecutive patterns. `classical.py`
has the global entropy, over classical patterns.
"""
