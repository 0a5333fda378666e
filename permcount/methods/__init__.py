"""The methods that count patterns, a folder each.

In a folder, the `*kernel.py` files hold the compiled loops, a `Driver` runs them, and `prices.py`
has the constants of its time estimate. Read `methods/driver.py` first, and then `corner/`.
"""
