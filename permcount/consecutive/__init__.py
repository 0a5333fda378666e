"""Consecutive patterns in time series, counted from the values without ranking them."""
