"""Compiled kernels on disk.

This stands in for numba's own cache, which misses edits to a helper in another file, keys a frozen program on
its path, raises when it has nowhere to write, and hands damaged machine code to the CPU. Here a file is named
by everything that went into it and carries a checksum; any trouble just means compiling again.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import compiler, serialize
from numba.core.caching import NullCache

from quantizer.base.job import compiling
from quantizer.base.locations import cache_folder

_PACKAGE = Path(__file__).resolve().parents[2]
SHIPPED_FOLDER = _PACKAGE / "kernels"
"""Present in the desktop build only."""
STAMP_FILE = "stamp"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


@functools.cache
def source_stamp() -> str:
    """A digest of every source file that holds compiled code, constants included."""
    if getattr(sys, "frozen", False):
        return (SHIPPED_FOLDER / STAMP_FILE).read_text()
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__} {sys.version}".encode())
    for package in ("base/jit", "clustering", "engine", "files"):
        for path in sorted((_PACKAGE / package).rglob("*.py")):
            source = path.read_bytes()
            if package == "base/jit" or b"quantizer.base.jit" in source:
                digest.update(source)
    return digest.hexdigest()[:16]


def user_folder() -> Path:
    return cache_folder() / f"kernels-{source_stamp()}"


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def _file_name(self, signature: Any, codegen: Any) -> str:
        variant = hashlib.sha256(repr((tuple(signature), codegen.magic_tuple())).encode()).hexdigest()
        return f"{self._name}-{variant[:16]}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        name = self._file_name(sig, target_context.codegen())
        for folder in (SHIPPED_FOLDER, user_folder()):
            with contextlib.suppress(Exception):
                data = (folder / name).read_bytes()
                checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if hashlib.sha256(payload).digest() == checksum:
                    return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        compiling.set()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        compiling.clear()
        if cres.library.has_dynamic_globals:
            return
        payload = serialize.dumps(cres._reduce())
        with contextlib.suppress(OSError):
            folder = user_folder()
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                draft = Path(scratch, "kernel")
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                os.replace(draft, folder / self._file_name(sig, cres.codegen))
