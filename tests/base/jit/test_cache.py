import os
import subprocess
import sys

import pytest

from quantizer.base.jit import target

PROGRAM = """
import numpy as np
from quantizer.engine.mapping.index_map import _renumber
out = np.zeros(2, np.uint8)
_renumber(np.array([1, 0], np.uint8), np.array([7, 9], np.uint8), out)
assert out.tolist() == [9, 7]
print("loaded" if _renumber.stats.cache_hits else "compiled")
"""


def launch(cache):
    environment = {**os.environ, "QUANTIZER_CACHE": str(cache)}
    return subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment, text=True).strip()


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


@pytest.mark.parametrize(("has_avx2", "cpu"), [(True, target.PORTABLE_CPU), (False, None)])
def test_the_desktop_build_uses_its_kernels_only_on_a_cpu_that_runs_them(has_avx2, cpu, monkeypatch):
    features = dict.fromkeys(target._PORTABLE_FEATURES, True) | {"avx2": has_avx2}
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_features", lambda: features)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(os, "environ", {})
    target.choose_cpu()
    assert os.environ.get("NUMBA_CPU_NAME") == cpu
