"""Classes of permutations that avoid some patterns."""
