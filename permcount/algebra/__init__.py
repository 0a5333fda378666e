"""Exact algebra on motifs: sums of patterns, morphisms, spans, symmetries and moments.

Read `pattern_sum.py` first, and then `motifs.py`, which expands a tree or poset into such a sum.
Products and moments both start from `overlaps.py`.
"""
