"""The real application, in a process of its own, with Qt's events standing in for macOS."""

import json
import subprocess
import sys

import pytest

from tests.support import ROOT

PROGRAM = """
import json
from PySide6.QtGui import QColorSpace, QFileOpenEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QMenu
from quantizer.gui.application import start_application

application = start_application()
srgb, offers = QColorSpace(QColorSpace.NamedColorSpace.SRgb), []
windows = [QMainWindow(), QDialog(), QMenu()]
for window in windows:
    window.winId()

def open_from_finder(*names):
    for name in names:
        application.postEvent(application, QFileOpenEvent(name))

def offered(paths):
    offers.append([path.name for path in paths])
    open_from_finder("d.png") if len(offers) == 1 else application.exit()

application.finder.offered.connect(offered)
open_from_finder("a.png", "b.png", "c.png")
application.exec()
tags = [window.windowHandle().requestedFormat().colorSpace() == srgb for window in windows]
print(json.dumps({"offers": offers, "srgb": tags, "arguments": application.arguments()[1:]}))
"""


@pytest.fixture(scope="module")
def seen():
    return json.loads(subprocess.check_output([sys.executable, "-c", PROGRAM, "given.png"], cwd=ROOT, timeout=300))


def test_every_kind_of_window_asks_for_srgb(seen):
    assert seen["srgb"] == [True] * 3


def test_files_that_are_opened_together_are_offered_together(seen):
    assert seen["offers"] == [["a.png", "b.png", "c.png"], ["d.png"]]


def test_qt_knows_the_command_lines_files_so_that_it_does_not_offer_them_again(seen):
    assert seen["arguments"] == ["given.png"]
