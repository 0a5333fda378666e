"""The method "mesh". Read `kernel.py` first."""
