"""From Python objects, and from the spellings of a permutation, to ranks."""
