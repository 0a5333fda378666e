"""The method "brute". Read `maps.py` first."""
