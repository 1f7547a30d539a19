"""Drawing a layer in a pane, and the checkerboard that stands for transparency."""

import functools
import math

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QBrush, QColor, QImage, QPainter

from quantizer.gui.canvas.layers import Layer
from quantizer.gui.canvas.viewport import Viewport

_SQUARE = 8


@functools.cache
def checkerboard() -> QBrush:
    tile = QImage(2 * _SQUARE, 2 * _SQUARE, QImage.Format.Format_RGB32)
    tile.fill(QColor("#ffffff"))
    with QPainter(tile) as painter:
        for corner in (0, _SQUARE):
            painter.fillRect(corner, corner, _SQUARE, _SQUARE, QColor("#d6d6d6"))
    return QBrush(tile)


def draw_layer(painter: QPainter, layer: Layer, viewport: Viewport, clip: QRectF) -> None:
    """Only the visible part is touched, from the smallest level that still has a pixel for each on the screen."""
    whole = viewport.picture_rect()
    visible = whole & clip
    if visible.isEmpty():
        return
    level = min(max(0, math.floor(-math.log2(viewport.zoom))), len(layer.levels) - 1)
    height, width = layer.levels[level].shape[:2]
    across, down = whole.width() / width, whole.height() / height
    seen = visible.translated(-whole.topLeft())
    source = QRectF(seen.x() / across, seen.y() / down, seen.width() / across, seen.height() / down)
    area = source.toAlignedRect().adjusted(-1, -1, 1, 1) & QRect(0, 0, width, height)
    target = QRectF(
        whole.x() + area.x() * across, whole.y() + area.y() * down, area.width() * across, area.height() * down
    )
    painter.save()
    painter.setClipRect(visible)
    painter.fillRect(target, checkerboard())
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, viewport.zoom < 1)
    painter.drawImage(target, layer.crop(level, area))
    painter.restore()
