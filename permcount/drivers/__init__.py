"""One driver for each kernel: it chooses the integer width, cuts the work and reads the sums."""
