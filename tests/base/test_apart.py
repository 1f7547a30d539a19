import os
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest

import quantizer
from quantizer.base import apart
from quantizer.base.errors import Cancelled
from quantizer.base.job import Job
from quantizer.files.writers import webp
from tests.pictures import texture


@pytest.fixture
def processes(monkeypatch):
    """Those that were started, with processes allowed."""
    started, start = [], subprocess.Popen

    def starting(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", starting)
    monkeypatch.setattr(apart, "allowed", threading.Event())
    apart.allowed.set()
    return started


def test_the_library_starts_no_process():
    assert apart.apart(os.getpid, Job()) == os.getpid()


def test_the_window_has_the_work_done_elsewhere_whatever_lies_in_its_folder(processes, tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    assert apart.apart(os.getpid, Job()) != os.getpid()


def test_a_cancel_ends_the_work(processes):
    job = Job()
    job.cancel()
    with pytest.raises(Cancelled):
        apart.apart(partial(time.sleep, 3600), job)
    assert processes[0].wait(60) != 0


def test_an_error_is_raised_as_it_would_be_here(processes):
    with pytest.raises(ZeroDivisionError):
        apart.apart(partial(divmod, 1, 0), Job())


def test_the_work_is_done_though_no_process_can_start(processes, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert apart.apart(os.getpid, Job()) == os.getpid()


def test_a_large_webp_is_compressed_elsewhere_to_the_same_bytes(processes, monkeypatch, tmp_path):
    result = quantizer.quantize(texture(60, 80), 16)
    quantizer.save_result(result, tmp_path / "here.webp")
    assert not processes
    monkeypatch.setattr(webp, "_APART_FROM", np.size(result.indices))
    quantizer.save_result(result, tmp_path / "elsewhere.webp")
    assert [process.wait(60) for process in processes] == [0]
    assert (tmp_path / "elsewhere.webp").read_bytes() == (tmp_path / "here.webp").read_bytes()
