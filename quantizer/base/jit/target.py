"""Which CPU the kernels are compiled for."""

import os
import sys

PORTABLE_CPU = "x86-64-v3"
"""What the desktop build's kernels are made for: as fast as native code here, where `generic` is 5× slower."""

_PORTABLE_FEATURES = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")


def runs_portable_kernels() -> bool:
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:
        return False
    return all(features.get(name) for name in _PORTABLE_FEATURES)


def choose_cpu() -> None:
    """The desktop build uses the kernels it ships if this CPU can run them; any other compiles its own."""
    portable = getattr(sys, "frozen", False) or os.environ.get("QUANTIZER_PORTABLE_KERNELS")
    if portable and "NUMBA_CPU_NAME" not in os.environ and runs_portable_kernels():
        os.environ.update(NUMBA_CPU_NAME=PORTABLE_CPU, NUMBA_CPU_FEATURES="")
