"""Rank tests of independence. Read `independence.py` first."""
