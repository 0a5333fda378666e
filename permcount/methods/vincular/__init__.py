"""The method "vincular". Read `corners.py` first."""
