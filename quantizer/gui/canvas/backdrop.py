"""What the pictures lie on, and whether their pixels are ruled."""

import functools

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QBrush, QColor, QImage, QPainter

from quantizer.base.arrays import Bytes
from quantizer.base.colors import BLACK, WHITE, Color
from quantizer.gui.kit import theme

BACKDROPS = {"checker": "Checkerboard", "light": "Light", "dark": "Dark", "custom": "Custom Color…"}
_SQUARE = 8
_LIGHT, _DARK = ("#f3f3f3", "#dddddd"), ("#3c3c3c", "#262626")
_HIDDEN_OVER, _HIDDEN_UNDER = 205, 85
"""Levels of luma. The light checks hide an edge that is brighter than the first, and the dark ones below the second."""
_LOOKED_AT = 200


@functools.cache
def _checks(shades: tuple[str, str], square: int) -> QBrush:
    tile = QImage(2 * square, 2 * square, QImage.Format.Format_RGB32)
    tile.fill(QColor(shades[0]))
    with QPainter(tile) as painter:
        for corner in (0, square):
            painter.fillRect(corner, corner, square, square, QColor(shades[1]))
    return QBrush(tile)


def checkerboard(square: int = _SQUARE) -> QBrush:
    return _checks(_LIGHT, square)


class Backdrop(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.kind = "checker"
        self.custom: Color = (128, 128, 128, 255)
        self.has_grid = True
        self._shades = _LIGHT

    def choose(self, kind: str, custom: Color | None = None) -> None:
        self.kind, self.custom = kind, (*(custom or self.custom)[:3], 255)
        self.changed.emit()

    def suit(self, palette: Bytes, indices: Bytes) -> None:
        """The checks are dark if light ones would hide more of what borders on clear. Mid-gray would hide gray art."""
        step = 1 + max(indices.shape) // _LOOKED_AT
        pixels = palette[indices[::step, ::step]]
        is_clear = np.pad(pixels[..., 3] < 128, 1)
        by_clear = is_clear[:-2, 1:-1] | is_clear[2:, 1:-1] | is_clear[1:-1, :-2] | is_clear[1:-1, 2:]
        lumas = (pixels[by_clear & ~is_clear[1:-1, 1:-1], :3] * (0.3, 0.59, 0.11)).sum(axis=1)
        self._shades = _DARK if (lumas > _HIDDEN_OVER).sum() > (lumas < _HIDDEN_UNDER).sum() else _LIGHT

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
        return QBrush(self.around) if self._page else _checks(self._shades, _SQUARE)

    @property
    def plain(self) -> QColor:
        """One color that stands for clear."""
        return self.around if self._page else QColor(self._shades[1])
