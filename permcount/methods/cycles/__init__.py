"""The method "cycles". Read `kernel.py` first."""
