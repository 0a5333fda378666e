"""Morphisms, pattern sums and ranks: exact and symbolic."""
