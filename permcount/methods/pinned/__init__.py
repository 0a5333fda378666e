"""The method "pinned" for the 6- and 7-profile, in O(n²) and O(n² log n) time.

One point, the *pin*, is fixed in every way, and a corner-tree sum may then ask on which side of it
each point lies. `corner/notation.py` defines these sums. Read `kernel.py` first. A single motif
with pins runs in `corner/driver.py`.
"""
