"""Patterns, mesh patterns, trees and double posets as immutable Python values.

Read `corner_tree.py` first, and then `flat.py` for the arrays and graphs behind the classes.
"""
