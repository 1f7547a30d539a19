import os
import signal
import subprocess
import sys

import pytest

from scripts import compile_ahead, environment
from scripts.environment import _step, compiling_behind, prepare
from tests.support import ROOT

NOISY = [sys.executable, "-c", "import sys; print('chat' + 'ter'); sys.exit(int(sys.argv[1]))"]


def test_a_step_is_one_line(capfd):
    _step("Installing", [*NOISY, "0"])
    assert "".join(capfd.readouterr()).splitlines() == ["Installing..."]


def test_a_failed_step_shows_the_installers_output(capfd):
    with pytest.raises(SystemExit, match="Set-up stopped"):
        _step("Installing", [*NOISY, "1"])
    assert "chatter" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("program", "is_done"), [("pass", True), ("exit(1)", False), ("import time; time.sleep(999)", False)]
)
def test_compiling_is_not_waited_for_and_goes_on_at_each_start_until_it_is_done(
    program, is_done, tmp_path, monkeypatch
):
    started, start = [], environment._start_gently
    monkeypatch.setattr(environment, "VENV", tmp_path)
    monkeypatch.setattr(environment, "_start_gently", lambda line: started.append(start(line)) or started[-1])
    for is_first in (True, False):
        started.clear()
        with compiling_behind([sys.executable, "-c", program]):
            assert bool(started) == (is_first or not is_done)
            for process in started * ("sleep" not in program):
                process.wait()
        assert all(process.poll() is not None for process in started)


def test_the_lanes_share_out_the_samples_and_the_first_does_the_rest(monkeypatch):
    done, encode = [], compile_ahead.encode_result
    monkeypatch.setattr(compile_ahead, "load_all_kernels", lambda job: done.append("rest"))
    monkeypatch.setattr(compile_ahead, "encode_result", lambda *what: done.append(encode(*what) and what[1].name))
    for lane in range(2):
        compile_ahead.compile_lane(lane, 2)
    assert done == ["sample-logo.jpg", "sample-sprite.png", "rest", "sample-poster.jpg"]


def test_an_intel_mac_is_told_before_anything_is_installed(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr("platform.machine", lambda: "x86_64")
    monkeypatch.setattr("scripts.environment._step", pytest.fail)
    with pytest.raises(SystemExit, match="Apple silicon"):
        prepare()


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl+C to one group of processes")
def test_ctrl_c_is_left_to_the_command():
    command = """
import signal, sys, time
signal.signal(signal.SIGINT, lambda *_: sys.exit(7))
print(flush=True)
while True:
    time.sleep(0.05)
"""
    script = "import sys; from scripts.environment import hand_over; sys.exit(hand_over(sys.argv[1:]))"
    line = [sys.executable, "-c", script, sys.executable, "-c", command]
    with subprocess.Popen(line, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, process_group=0) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == (b"", 7)
