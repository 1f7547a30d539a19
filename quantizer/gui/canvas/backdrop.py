"""What the pictures lie on, and whether their pixels are ruled."""

import functools

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QBrush, QColor, QImage, QPainter

from quantizer.base.colors import BLACK, WHITE, Color
from quantizer.gui.kit import theme

BACKDROPS = {"checker": "Checkerboard", "light": "Light", "dark": "Dark", "custom": "Custom Color…"}
_SQUARE = 8


@functools.cache
def _checks(shades: tuple[str, str], square: int) -> QBrush:
    tile = QImage(2 * square, 2 * square, QImage.Format.Format_RGB32)
    tile.fill(QColor(shades[0]))
    with QPainter(tile) as painter:
        for corner in (0, square):
            painter.fillRect(corner, corner, square, square, QColor(shades[1]))
    return QBrush(tile)


def checkerboard(square: int = _SQUARE) -> QBrush:
    return _checks(theme.colors().checker, square)


class Backdrop(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.kind = "checker"
        self.custom: Color = (128, 128, 128, 255)
        self.has_grid = True

    def choose(self, kind: str, custom: Color | None = None) -> None:
        self.kind, self.custom = kind, (*(custom or self.custom)[:3], 255)
        self.changed.emit()

    def show_grid(self, has_grid: bool) -> None:
        self.has_grid = has_grid
        self.changed.emit()

    @property
    def _page(self) -> Color | None:
        return {"light": WHITE, "dark": BLACK, "custom": self.custom}.get(self.kind)

    @property
    def around(self) -> QColor:
        return QColor(*self._page) if self._page else QColor(theme.colors().canvas)

    @property
    def under(self) -> QBrush:
        return QBrush(self.around) if self._page else checkerboard()
