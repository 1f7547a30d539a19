import gc
import os
import threading

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest
from PySide6.QtCore import QEvent

from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.window import MainWindow
from tests.gui.user import User


@pytest.fixture(autouse=True)
def collect_on_this_thread():
    """As the app does: a widget that is collected on a worker crashes Qt."""
    gc.disable()
    yield
    gc.collect(0)
    gc.enable()


@pytest.fixture
def user(qtbot, qapp, tmp_path):
    """Someone at an empty window. The test fails if the window leaves a thread behind."""
    window = MainWindow(Preferences(tmp_path / "preferences.ini"))
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    user = User(qtbot, window, tmp_path)
    yield user
    for each in (user, *user.later):
        each.quit()
        each.window.deleteLater()
    qapp.clipboard().clear()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("quantizer-window")]
