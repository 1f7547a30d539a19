"""Which CPU the kernels are compiled for."""

import os
import re
import sys

_X86_FEATURES = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")


def portable_cpu() -> str | None:
    """What the desktop build's kernels are made for on this kind of machine. None if this CPU cannot run them."""
    from llvmlite import binding

    triple = binding.get_process_triple()
    if triple.startswith(("arm64", "aarch64")):
        # Every later Apple CPU runs the first one's code, and every 64-bit ARM has vector instructions.
        return "apple-m1" if "-apple-" in triple else "generic"
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:
        return None
    # As fast as native code here, where `generic` is 5× slower.
    return "x86-64-v3" if all(features.get(name) for name in _X86_FEATURES) else None


def without_release(triple: str) -> str:
    """On macOS, LLVM's name for the machine ends in the release that is running: arm64-apple-darwin24.6.0."""
    return re.sub(r"(?<=[a-z])[\d.]+$", "", triple) if "-apple-" in triple else triple


def choose_cpu() -> None:
    """The desktop build uses the kernels it ships if this CPU can run them; any other compiles its own."""
    portable = getattr(sys, "frozen", False) or os.environ.get("QUANTIZER_PORTABLE_KERNELS")
    if portable and "NUMBA_CPU_NAME" not in os.environ and (cpu := portable_cpu()):
        os.environ.update(NUMBA_CPU_NAME=cpu, NUMBA_CPU_FEATURES="")
