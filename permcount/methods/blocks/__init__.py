"""The method "blocks". Read `driver.py` first."""
