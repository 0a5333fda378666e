"""Compiled loops: arrays in, arrays out. The file of a method's kernel starts with its name."""
