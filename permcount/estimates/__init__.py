"""Densities with standard errors.

Read `estimate.py` first, for the result and its intervals. `approximating.py` estimates the
densities of one permutation from random subsets of it. `jackknife.py` gives the errors with which
`stats` estimates those of the law behind a sample.
"""
