"""Compiled kernels on disk.

This stands in for numba's own cache, which misses edits to a helper in another file, keys a frozen program on
its path, raises when it has nowhere to write, and hands damaged machine code to the CPU. Here a file is named
by everything that went into it and carries a checksum; any trouble just means compiling again.
"""

import contextlib
import functools
import hashlib
import json
import os
import pickle
import re
import sys
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from llvmlite import binding
from numba.core import compiler, serialize
from numba.core.caching import NullCache

from quantizer.base.jit.target import without_release
from quantizer.base.job import compiling
from quantizer.base.locations import cache_folder
from quantizer.base.paths import reachable, unlimited

_PACKAGE = Path(__file__).resolve().parents[2]
SHIPPED_FOLDER = _PACKAGE / "kernels"
"""Present in the desktop build only."""
STAMP_FILE = "stamp"
_IMPORT = re.compile(rb"from (quantizer[\w.]*) import (\([^)]*|.*)")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def stamp_sources(package: Path) -> dict[str, str]:
    """For each module with compiled code: a digest of it, and of all such modules that it reaches by imports."""
    sources = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path.read_bytes()
        for folder in ("base/jit", "clustering", "engine", "files")
        for path in (package / folder).rglob("*.py")
    }
    compiled = {name for name, source in sources.items() if b"quantizer.base.jit" in source or ".base.jit" in name}
    imports = {name: _imported(source) & sources.keys() for name, source in sources.items()}
    digests = {name: hashlib.sha256(sources[name]).digest() for name in compiled}
    stamps = {}
    for name in compiled:
        reached, found = set(), {name}
        while found:
            reached |= found
            found = set().union(*(imports[each] for each in found)) - reached
        stamps[name] = hashlib.sha256(b"".join(digests[each] for each in sorted(reached & compiled))).hexdigest()[:16]
    return stamps


def _imported(source: bytes) -> set[str]:
    """Any name in `from a import b` may be a module."""
    return {
        name.decode()
        for module, names in _IMPORT.findall(source)
        for name in (module, *(module + b"." + word for word in re.findall(rb"\w+", names)))
    }


@functools.cache
def source_stamps() -> dict[str, str]:
    if getattr(sys, "frozen", False):
        return dict(json.loads((SHIPPED_FOLDER / STAMP_FILE).read_text()))
    return stamp_sources(_PACKAGE)


def user_folder() -> Path:
    compiler_version = f"{numba.__version__} {llvmlite.__version__} {sys.version}"
    return cache_folder() / f"kernels-{hashlib.sha256(compiler_version.encode()).hexdigest()[:16]}"


def _packed(result: Any) -> bytes:
    (name, kind, (machine_code, bitcode)), *rest = result._reduce()
    module = result.library._get_module_for_linking()
    symbols = {each.name for each in (*module.functions, *module.global_variables) if not each.is_declaration}
    return zlib.compress(serialize.dumps((name, kind, machine_code, zlib.compress(bitcode), symbols, rest)))


@functools.cache
def _empty_bitcode() -> bytes:
    return binding.parse_assembly("").as_bitcode()


def _unpacked(payload: bytes, context: Any) -> Any:
    """numba would spend half of the time on the bitcode, which is needed only to compile a caller of this kernel."""
    name, kind, machine_code, bitcode, symbols, rest = pickle.loads(zlib.decompress(payload))
    context.codegen()._engine._defined_symbols |= symbols
    result = compiler.CompileResult._rebuild(context, (name, kind, (machine_code, _empty_bitcode())), *rest)
    result.library._get_module_for_linking = functools.cache(lambda: binding.parse_bitcode(zlib.decompress(bitcode)))
    return result


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, f"{function.__module__}.{function.__name__}"

    def _file_name(self, signature: Any, codegen: Any) -> str:
        triple, cpu, features = codegen.magic_tuple()
        variant = repr((source_stamps().get(self._module), tuple(signature), without_release(triple), cpu, features))
        return f"{self._name}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        name = self._file_name(sig, target_context.codegen())
        for folder in (SHIPPED_FOLDER, user_folder()):
            with contextlib.suppress(Exception):
                data = reachable(folder / name).read_bytes()
                checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if hashlib.sha256(payload).digest() == checksum:
                    return _unpacked(payload, target_context)
        compiling.set()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        compiling.clear()
        if cres.library.has_dynamic_globals:
            return
        payload = _packed(cres)
        with contextlib.suppress(OSError):
            folder = unlimited(user_folder())
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                draft = Path(scratch, "kernel")
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                os.replace(draft, folder / self._file_name(sig, cres.codegen))
