import contextlib
import gc
import os
import threading
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QFont, QFontDatabase

from quantizer.gui import status
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.window import MainWindow
from tests.gui.user import PATIENCE_MS, User


@pytest.fixture(autouse=True, scope="session")
def real_font(qapp):
    """Offscreen on Windows, Qt knows no fonts and makes each letter a square. Wine has no Segoe UI."""
    if os.name != "nt" or qapp.platformName() != "offscreen":
        return
    import winreg

    with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"Software\Microsoft\Windows NT\CurrentVersion\Fonts") as fonts:
        for family in ("Segoe UI", "DejaVu Sans"):
            with contextlib.suppress(FileNotFoundError):
                for face in (family, f"{family} Bold"):
                    file = winreg.QueryValueEx(fonts, f"{face} (TrueType)")[0]
                    QFontDatabase.addApplicationFont(str(Path(os.environ["WINDIR"], "Fonts", file)))
                qapp.setFont(QFont(family, 9))
                return


@pytest.fixture(autouse=True)
def collect_on_this_thread():
    """As the app does: a widget that is collected on a worker crashes Qt."""
    gc.disable()
    yield
    gc.collect(0)
    gc.enable()


@pytest.fixture
def user(qtbot, qapp, tmp_path, monkeypatch):
    """Someone at an empty window. The test fails if the window leaves a thread behind."""
    # On a slow machine a report would fade before the test reads it.
    monkeypatch.setattr(status, "_REPORT_MS", PATIENCE_MS)
    window = MainWindow(Preferences(tmp_path / "preferences.ini"))
    with qtbot.waitActive(window, timeout=PATIENCE_MS):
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
