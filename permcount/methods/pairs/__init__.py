"""The method "pairs". Read `kernel.py` first."""
