"""Permutation entropy: the Shannon entropy of the frequencies of patterns in a series.

`consecutive.py` has Bandt and Pompe's, over consecutive patterns. `classical.py` has the global
entropy, over classical patterns.
"""
