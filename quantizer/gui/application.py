"""What holds for the whole process: the Qt application, signals and garbage collection."""

import gc
import os
import signal
import sys
import threading
import time
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from quantizer import __version__
from quantizer.base import apart
from quantizer.base.locations import resource
from quantizer.files.atomic import whole_files
from quantizer.files.host import tune_pillow
from quantizer.gui.dialogs.crash import CrashReporter
from quantizer.gui.kit.macos import FinderFiles, ask_for_srgb
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.window import MainWindow

_SWITCH_SECONDS = 0.0005
"""How long a worker may keep the GIL from the window. A repaint takes it back many times."""
_COLLECT_EVERY_MS, _FEWEST_NEW_OBJECTS, _SLOW_COLLECTION_SECONDS = 100, 500, 0.008
_LAST_SECONDS = 0.4


class Application(QApplication):
    def __init__(self) -> None:
        ask_for_srgb()
        # macOS sends the command line's files again as events, and Qt drops those that are among its arguments.
        super().__init__(sys.argv)
        self.finder = FinderFiles(self)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.finder.add(Path(event.file()))
            return True
        return super().event(event)


def _collect_garbage() -> None:
    if gc.get_count()[0] < _FEWEST_NEW_OBJECTS:
        return
    start = time.perf_counter()
    gc.collect()
    if time.perf_counter() - start > _SLOW_COLLECTION_SECONDS:
        # So many survivors are a library that was just imported; they need not be looked at again.
        gc.freeze()


def start_application() -> Application:
    application = Application()
    application.setApplicationName("Quantizer")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("quantizer")
    application.setWindowIcon(QIcon(str(resource("icon.png"))))
    tune_pillow()
    apart.allowed.set()
    sys.setswitchinterval(_SWITCH_SECONDS)
    # Python would collect on whichever thread allocates, and a widget destroyed off this one crashes Qt.
    gc.disable()
    gc.freeze()
    collector = QTimer(application)
    collector.timeout.connect(_collect_garbage)
    collector.start(_COLLECT_EVERY_MS)
    return application


def _end_soon() -> None:
    """Compiling cannot be interrupted, and nothing is lost by not finishing it."""

    def end() -> None:
        with whole_files():
            os._exit(0)

    deadline = threading.Timer(_LAST_SECONDS, end)
    deadline.daemon = True
    deadline.start()


def run(images: list[Path]) -> int:
    application = start_application()
    window = MainWindow(Preferences())
    CrashReporter(window).install()
    application.finder.offered.connect(window.files.take)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.close))
    window.leaving.connect(_end_soon)
    window.show()
    application.processEvents()
    window.controller.preload()
    if images:
        window.files.take(images)
    return application.exec()
