import os
import subprocess
import sys

from tests.support import ROOT

PROGRAM = """
import sys, threading
from PySide6.QtCore import QSettings, QTimer
from quantizer.gui import application, controller

def preload(self):
    # Like the compiler, this work cannot be interrupted.
    started = threading.Event()
    self.searching.run("Stuck", lambda job: (started.set(), threading.Event().wait()), print)
    started.wait()
    QTimer.singleShot(0, self.parent().close)

controller.Controller.preload = preload
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[1])
application.run([])
"""


def test_quit_ends_the_process_though_a_worker_never_stops(tmp_path):
    homes = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"), str(tmp_path))
    done = subprocess.run([sys.executable, "-c", PROGRAM, tmp_path], cwd=ROOT, env={**os.environ, **homes}, timeout=300)
    assert done.returncode == 0
    assert list(tmp_path.rglob("preferences.ini"))
