"""The method "pinned". Read `driver.py` first."""
