import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from quantizer.base.jit import target
from quantizer.base.jit.cache import KernelCache, stamp_sources

PROGRAM = """
import numpy as np
from quantizer.engine.mapping.index_map import _renumber
out = np.zeros(2, np.uint8)
_renumber(np.array([1, 0], np.uint8), np.array([7, 9], np.uint8), out)
assert out.tolist() == [9, 7]
print("loaded" if _renumber.stats.cache_hits else "compiled")
"""
CALLER = """
import numpy as np
from quantizer.base.jit import kernel
from quantizer.engine.mapping.index_map import _renumber

@kernel
def twice(indices, table, out):
    _renumber(indices, table, out)
    _renumber(out, table, out)

out = np.zeros(2, np.uint8)
twice(np.array([1, 0], np.uint8), np.array([2, 3, 7, 9], np.uint8), out)
assert out.tolist() == [9, 7]
print(len(_renumber.stats.cache_hits), len(twice.stats.cache_hits))
"""


def launch(cache, program=PROGRAM):
    environment = {**os.environ, "QUANTIZER_CACHE": str(cache)}
    return subprocess.check_output([sys.executable, "-c", program], env=environment, text=True).strip()


def test_a_kernel_is_compiled_once_and_again_when_its_file_is_damaged(tmp_path):
    assert [launch(tmp_path), launch(tmp_path)] == ["compiled", "loaded"]
    (file,) = tmp_path.glob("*/*")
    data = bytearray(file.read_bytes())
    data[len(data) // 3] ^= 1
    file.write_bytes(data)
    assert [launch(tmp_path), launch(tmp_path)] == ["compiled", "loaded"]


def test_kernels_run_with_nowhere_to_write(tmp_path):
    (tmp_path / "file").touch()
    assert launch(tmp_path / "file" / "cache") == "compiled"


def test_a_kernel_from_the_cache_can_be_compiled_into_another(tmp_path):
    launch(tmp_path)
    # The second run loads the caller alone, so its machine code has to be whole.
    assert [launch(tmp_path, CALLER), launch(tmp_path, CALLER)] == ["1 0", "0 1"]


@pytest.mark.parametrize(
    ("triple", "has_avx2", "cpu"),
    [
        ("x86_64-unknown-linux-gnu", True, "x86-64-v3"),
        ("x86_64-pc-windows-msvc", True, "x86-64-v3"),
        ("x86_64-unknown-linux-gnu", False, None),
        ("arm64-apple-darwin24.6.0", False, "apple-m1"),
        ("aarch64-unknown-linux-gnu", False, "generic"),
    ],
)
def test_the_desktop_build_uses_its_kernels_only_on_a_cpu_that_runs_them(triple, has_avx2, cpu, monkeypatch):
    features = dict.fromkeys(target._X86_FEATURES, True) | {"avx2": has_avx2}
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_features", lambda: features)
    monkeypatch.setattr("llvmlite.binding.get_process_triple", lambda: triple)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(os, "environ", {})
    target.choose_cpu()
    assert os.environ == ({"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": ""} if cpu else {})


def test_a_kernel_has_one_name_on_every_release_of_macos_and_another_for_another_cpu():
    def name(*machine):
        return KernelCache(launch)._file_name((), SimpleNamespace(magic_tuple=lambda: machine))

    shipped = name("arm64-apple-darwin23.6.0", "apple-m1", "")
    assert name("arm64-apple-darwin25.0.0", "apple-m1", "") == shipped
    assert name("arm64-apple-darwin23.6.0", "apple-m4", "") != shipped
    assert name("x86_64-apple-darwin23.6.0", "apple-m1", "") != shipped


def test_an_edit_recompiles_the_kernels_that_reach_it_and_no_others(tmp_path):
    engine, jit = tmp_path / "quantizer" / "engine", "from quantizer.base.jit import kernel\n"
    engine.mkdir(parents=True)
    sources = {
        "leaf": jit,
        "between": "from quantizer.engine.leaf import (\n    step,\n)\n",
        "caller": jit + "from quantizer.engine import between\n",
        "other": jit,
    }
    for name, source in sources.items():
        (engine / f"{name}.py").write_text(source)
    before = stamp_sources(engine.parent)
    (engine / "leaf.py").write_text(jit + "STEP = 2\n")
    changed = {name for name, stamp in stamp_sources(engine.parent).items() if stamp != before[name]}
    assert changed == {"quantizer.engine.leaf", "quantizer.engine.caller"}
