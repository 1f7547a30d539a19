import os
import signal
import subprocess
import sys

import pytest

from scripts.environment import _step, prepare
from tests.support import ROOT

NOISY = [sys.executable, "-c", "import sys; print('chat' + 'ter'); sys.exit(int(sys.argv[1]))"]


def test_a_step_is_one_line(capfd):
    _step("Installing", [*NOISY, "0"])
    assert "".join(capfd.readouterr()).splitlines() == ["Installing..."]


def test_a_failed_step_shows_the_installers_output(capfd):
    with pytest.raises(SystemExit, match="Set-up stopped"):
        _step("Installing", [*NOISY, "1"])
    assert "chatter" in capfd.readouterr().err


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
