import subprocess
import sys

from tests.support import ROOT

PROGRAM = """
import importlib, pkgutil, quantizer.clustering, quantizer.engine
from quantizer.base.jit.cache import KernelCache
from quantizer.base.job import Job
from quantizer.engine.warmup import load_all_kernels

load_all_kernels(Job())
packages = quantizer.clustering, quantizer.engine
for found in (each for one in packages for each in pkgutil.walk_packages(one.__path__, one.__name__ + ".")):
    for name, value in vars(importlib.import_module(found.name)).items():
        if isinstance(getattr(value, "_cache", None), KernelCache) and not value.signatures:
            print(found.name, name)
"""


def test_the_warm_up_reaches_every_kernel_so_that_the_desktop_build_ships_it():
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=ROOT, text=True) == ""
