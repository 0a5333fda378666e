"""The methods "corner" and "west". Read `program.py` first."""
