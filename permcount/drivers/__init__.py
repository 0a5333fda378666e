"""One driver for each method: it sizes the scratch space, cuts the work and reads the sums."""
