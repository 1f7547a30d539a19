"""An exception that nobody expected is logged and shown, and the app goes on."""

import contextlib
import logging
import platform
import sys
import threading
import traceback
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from quantizer import __version__
from quantizer.base.locations import log_file
from quantizer.gui.dialogs.messages import message_box


def _log(details: str) -> bool:
    with contextlib.suppress(OSError):
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_file(), "a", 1 << 20, 1, "utf-8", errors="backslashreplace")
        with contextlib.closing(handler):
            handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
            handler.handle(logging.makeLogRecord({"msg": details}))
        return True
    return False


class CrashReporter(QObject):
    _caught = Signal(str, bool)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._showing = window, False
        # Queued, because the exception may come from another thread or from the middle of a repaint.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._report
        threading.excepthook = lambda caught: self._report(caught.exc_type, caught.exc_value, caught.exc_traceback)

    def _report(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        details = f"Quantizer {__version__} on {platform.platform()}\n"
        details += "".join(traceback.format_exception(kind, error, trace))
        self._caught.emit(details, _log(details))

    def _show(self, details: str, logged: bool) -> None:
        if self._showing:
            return
        self._showing = True
        box = message_box(self._window, "Something went wrong inside Quantizer. You can keep working.")
        if logged:
            box.setText(f"{box.text()}\n\nThe details are also in {log_file()}")
        box.setDetailedText(details)
        copy = box.addButton("Copy Details", QMessageBox.ButtonRole.ActionRole)
        copy.clicked.connect(lambda: QApplication.clipboard().setText(details))
        box.addButton(QMessageBox.StandardButton.Close)
        box.finished.connect(self._closed)
        box.open()

    def _closed(self) -> None:
        self._showing = False
