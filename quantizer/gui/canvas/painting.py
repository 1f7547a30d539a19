"""Drawing a layer in a pane."""

import math

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, QSizeF
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen
from PySide6.QtWidgets import QWidget

from quantizer.base.arrays import Floats
from quantizer.base.job import Job
from quantizer.gui.canvas.backdrop import Backdrop
from quantizer.gui.canvas.layers import Layer
from quantizer.gui.canvas.viewport import Viewport
from quantizer.gui.kit.worker import Worker

_RULED_PIXEL = 10
"""A pixel at least this wide on the screen is ruled off from the next."""
_RULE = QColor(128, 128, 128, 80)
_RULED_CELL, _CELL_RULE = 14, QColor(255, 0, 200, 150)
"""The lines of a grid have their full color between cells of this many screen pixels."""
_FEW_STEPS = 5000
"""Shapes of no more lines and curves than this are drawn between two frames of a drag."""


def draw_layer(painter: QPainter, layer: Layer, viewport: Viewport, backdrop: Backdrop, clip: QRectF) -> None:
    """Only the visible part is touched, from the smallest level that still has a pixel for each on the screen."""
    picture, part = viewport.picture_rect(), layer.area
    corner = picture.topLeft() + QPointF(part.left * picture.width(), part.top * picture.height())
    size = QSizeF((part.right - part.left) * picture.width(), (part.bottom - part.top) * picture.height())
    whole = QRectF(corner, size)
    visible = whole & picture & clip
    if visible.isEmpty():
        return
    # A layer of another size than the result is stretched over it.
    zoom = viewport.zoom * (part.right - part.left) * (viewport.picture_size.width() / layer.levels[0].shape[1])
    level = min(max(0, math.floor(-math.log2(zoom))), len(layer.levels) - 1)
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
    painter.fillRect(target, backdrop.under)
    painter.setRenderHint(
        QPainter.RenderHint.SmoothPixmapTransform, zoom < 0.999 or (layer.is_draft and viewport.zoom < 1)
    )
    painter.drawImage(target, layer.crop(level, area))
    if backdrop.has_grid and not layer.figure and across >= _RULED_PIXEL:
        _rule_pixels(painter, target, area.width(), area.height())
    painter.restore()


def _rule_pixels(painter: QPainter, target: QRectF, columns: int, rows: int) -> None:
    xs = (target.left() + target.width() * column / columns for column in range(1, columns))
    ys = (target.top() + target.height() * row / rows for row in range(1, rows))
    painter.setPen(QPen(_RULE, 0))
    painter.drawLines([QLineF(x, target.top(), x, target.bottom()) for x in xs])
    painter.drawLines([QLineF(target.left(), y, target.right(), y) for y in ys])


def rule_cells(painter: QPainter, picture: QRectF, pane: QRectF, across: Floats, down: Floats) -> None:
    """The lines fade as they come closer, or they would tint the art."""
    color = QColor(_CELL_RULE)
    color.setAlphaF(color.alphaF() * min(picture.width() / (len(across) + 1) / _RULED_CELL, 1) ** 1.5)
    seen = picture & pane
    xs, ys = (picture.left() + across * picture.width()).tolist(), (picture.top() + down * picture.height()).tolist()
    painter.setPen(QPen(color, 0))
    painter.drawLines([QLineF(x, seen.top(), x, seen.bottom()) for x in xs if seen.left() <= x <= seen.right()])
    painter.drawLines([QLineF(seen.left(), y, seen.right(), y) for y in ys if seen.top() <= y <= seen.bottom()])


class FigurePainter:
    """Draws a layer's shapes over its pixels, at the screen's resolution. Many shapes are drawn on a worker."""

    def __init__(self, pane: QWidget, viewport: Viewport) -> None:
        self._pane, self._viewport, self._worker = pane, viewport, Worker(pane)
        self._wanted: object = None
        self._drawn: tuple[Layer, QImage, QRectF] | None = None
        """The last drawing and where it lies, in the picture's pixels. It follows a drag until the next is ready."""

    def draw(self, painter: QPainter, layer: Layer | None, under: QBrush | None = None) -> None:
        figure, table = (layer.figure, layer.table) if layer else (None, None)
        whole, scale, ratio = self._viewport.picture_rect(), self._viewport.scale, self._pane.devicePixelRatioF()
        visible = whole & QRectF(self._pane.rect())
        if not (layer and figure and table) or visible.isEmpty():
            self._wanted = self._drawn = None
            return
        if self._wanted != (layer, whole, visible, ratio):
            self._wanted = layer, whole, visible, ratio
            size = (visible.size() * ratio).toSize()
            area = QRectF((visible.topLeft() - whole.topLeft()) / scale, size.toSizeF() / ratio / scale)
            fit = figure.shapes.width / self._viewport.picture_size.width()

            def work(job: Job) -> tuple[Layer, QImage, QRectF]:
                return layer, figure.image(table, QRectF(area.topLeft() * fit, area.size() * fit), size, job), area

            if figure.steps <= _FEW_STEPS:
                self._worker.cancel()
                self._drawn = work(Job())
            else:
                self._worker.run("Drawing", work, self._arrived)
        if self._drawn and self._drawn[0] is layer:
            _, image, place = self._drawn
            target = QRectF(whole.topLeft() + place.topLeft() * scale, place.size() * scale)
            if under:
                painter.fillRect(target, under)
            painter.drawImage(target, image)

    def _arrived(self, drawn: tuple[Layer, QImage, QRectF]) -> None:
        self._drawn = drawn
        self._pane.update()
