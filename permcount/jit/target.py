"""The width of the vector registers that kernels are compiled for."""

import os

import numba
from llvmlite import binding

_SETTING = "PERMCOUNT_VECTOR_BYTES"


def _features() -> list[str]:
    """The processor's features, such as ``+avx2``; none if AVX is disabled or they are unknown."""
    if numba.config.CPU_FEATURES is not None:
        return numba.config.CPU_FEATURES.split(",")
    if not numba.config.ENABLE_AVX:
        return []
    try:
        return binding.get_host_cpu_features().flatten().split(",")
    except RuntimeError:  # LLVM cannot read them on this system
        return []


def _register_bytes() -> int:
    features = _features()
    if "+avx512bw" in features:
        return 64
    return 32 if "+avx2" in features else 16


def _vector_bytes() -> int:
    chosen = os.environ.get(_SETTING)
    if chosen:
        if chosen not in ("16", "32", "64"):
            raise ValueError(f"{_SETTING} must be 16, 32 or 64, or unset, not {chosen!r}")
        return int(chosen)
    return REGISTER_BYTES


REGISTER_BYTES = _register_bytes()
"""The processor's own width, which no setting overrides."""
VECTOR_BYTES = _vector_bytes()
"""64 with AVX-512, 32 with AVX2, and 16 with NEON or SSE2.

Any width works on any processor, since LLVM splits a vector that is too wide. The workers of one
executor may differ in it, so nothing that a task is sent may depend on it.
"""
