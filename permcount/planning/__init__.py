"""From a motif and a size to kernels, integer widths and a basis."""
