"""The tools that kernels are written with: compiling, the cache, vectors and wide sums."""
