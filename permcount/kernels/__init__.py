"""Compiled loops: arrays in, arrays out, one algorithm a file."""
