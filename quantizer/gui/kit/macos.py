"""What macOS needs of the application. Elsewhere it does no harm."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QColorSpace, QSurfaceFormat

_GATHERING_MS = 150
"""Finder may send one selection in several parts."""


def ask_for_srgb() -> None:
    """Before any window exists. Otherwise macOS takes our numbers for the screen's own, which on P3 oversaturates."""
    surface = QSurfaceFormat.defaultFormat()
    surface.setColorSpace(QColorSpace(QColorSpace.NamedColorSpace.SRgb))
    QSurfaceFormat.setDefaultFormat(surface)


class FinderFiles(QObject):
    """macOS hands over documents as events, one for each. Those that come together are offered together."""

    offered = Signal(list)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._paths: list[Path] = []
        self._pause = QTimer(self, singleShot=True, interval=_GATHERING_MS)
        self._pause.timeout.connect(self._offer)

    def add(self, path: Path) -> None:
        self._paths.append(path)
        self._pause.start()

    def _offer(self) -> None:
        paths, self._paths = list(dict.fromkeys(self._paths)), []
        self.offered.emit(paths)
