"""The method "lanes". Read `driver.py` first."""
