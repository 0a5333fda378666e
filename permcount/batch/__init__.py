"""Counting over many permutations, given or drawn at random. Read `calls.py` first.

`rows.py` describes a batch, `models.py` draws random rows, and `running.py` cuts it into tasks.
"""
