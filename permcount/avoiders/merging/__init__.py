"""Merging: prefixes that have the same future are followed as one. Read `enumerator.py` first."""
