"""One press, drag and release of a tool. Each sketches its effect at once, and changes the document when it ends.

A sketch is no larger than the screen, so it keeps up with the pointer on a picture of any size.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen

from quantizer.base.arrays import Bytes, Flags, Integers
from quantizer.base.edits import Fill, Stroke, Swatch
from quantizer.base.errors import SettingsError
from quantizer.base.settings import Mask
from quantizer.gui.canvas.layers import as_image
from quantizer.gui.canvas.places import in_source
from quantizer.gui.canvas.viewport import Viewport
from quantizer.gui.shown import Shown
from quantizer.workflow import palette_edits
from quantizer.workflow.document import Document

if TYPE_CHECKING:
    from quantizer.engine.prepare.areas import Regions

_MASK_SIDE = 768
"""The emphasis mask only weights the sample, so it need not be as fine as the picture."""
_TINT, _VEIL = QColor(255, 40, 140, 110), QColor(0, 0, 0, 130)
_SKETCH_SIDE = 900


class Gesture:
    """Points are in the result's pixels, and so is what `draw` draws."""

    def move(self, point: QPointF) -> None:
        raise NotImplementedError

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def apply(self, document: Document) -> None:
        raise NotImplementedError


@dataclass(frozen=True)
class Paint:
    entry: Swatch | None
    """None is clear."""
    on_screen: QColor
    frame: int | None
    """None is every frame."""


def _round_pen(color: QColor, width: float) -> QPen:
    return QPen(color, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def draw_emphasis(painter: QPainter, shown: Shown, levels: Bytes) -> None:
    """The mask lies over the whole source, of which the result may be a part."""
    image, (height, width) = as_image(levels), shown.picture.pixels.shape[:2]
    image.setColorTable([_TINT.rgb() & 0xFFFFFF | level * _TINT.alpha() // 255 << 24 for level in range(256)])
    (left, top, across, down), size = shown.result.box, shown.size
    x, y = size[0] / across, size[1] / down
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(QRectF(-left * x, -top * y, width * x, height * y), image)


class Emphasizing(Gesture):
    def __init__(self, shown: Shown, mask: Mask | None, start: QPointF, width: float, erases: bool) -> None:
        sides = shown.picture.pixels.shape[:2]
        shape = [max(1, round(side * min(1, _MASK_SIDE / max(sides)))) for side in sides]
        self._shown, self._levels = shown, mask.levels.copy() if mask else np.zeros(shape, np.uint8)
        self._pen = _round_pen(QColor("black" if erases else "white"), width * shown.result.box[2] / shown.size[0])
        self._last = QPointF(*in_source(shown, start))

    def move(self, point: QPointF) -> None:
        (height, width), (rows, columns) = self._levels.shape, self._shown.picture.pixels.shape[:2]
        start, self._last = self._last, QPointF(*in_source(self._shown, point))
        image = QImage(self._levels.data, width, height, width, QImage.Format.Format_Grayscale8)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(width / columns, height / rows)
            painter.setPen(self._pen)
            painter.drawLine(start, self._last + QPointF(0.01, 0))

    def draw(self, painter: QPainter) -> None:
        draw_emphasis(painter, self._shown, self._levels)

    def apply(self, document: Document) -> None:
        document.change("Emphasis Stroke", importance=Mask(self._levels) if self._levels.any() else None)


class Brushing(Gesture):
    def __init__(self, shown: Shown, paint: Paint, diameter: int) -> None:
        self._shown, self._paint, self._diameter = shown, paint, diameter
        self._points: list[QPointF] = []

    def move(self, point: QPointF) -> None:
        # On the pixel grid, so that the brush has the same shape everywhere.
        middle = self._diameter % 2 / 2
        x, y = (math.floor(at + 0.5 - middle) + middle for at in (point.x(), point.y()))
        point = QPointF(x, y)
        if point not in self._points[-1:]:
            self._points.append(point)

    def draw(self, painter: QPainter) -> None:
        if max(self._shown.size) > _SKETCH_SIDE:
            self._draw_line(painter)
            return
        # In the result's own pixels, which a sprite shows large.
        image = QImage(*self._shown.size, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(0)
        with QPainter(image) as small:
            self._draw_line(small)
        painter.drawImage(0, 0, image)

    def _draw_line(self, painter: QPainter) -> None:
        painter.setPen(_round_pen(self._paint.on_screen, self._diameter))
        painter.drawPolyline(self._points)
        painter.drawPoint(self._points[-1])

    def apply(self, document: Document) -> None:
        shown, paint, reach = self._shown, self._paint, self._diameter / 2
        within = QRectF(QPointF(), QSizeF(*shown.size)).adjusted(-reach, -reach, reach, reach)
        path = QPainterPath(self._points[0])
        for point in self._points:
            path.lineTo(point + QPointF(0.01, 0))
        if path.intersects(within):
            points = tuple((round(x, 4), round(y, 4)) for x, y in (in_source(shown, point) for point in self._points))
            radius = reach * shown.result.box[2] / shown.size[0]
            stroke = partial(Stroke, points=points, radius=radius, frame=paint.frame)
            palette_edits.add_mark(document, "Brush Stroke", paint.entry, stroke, shown.swatches)


class Filling(Gesture):
    """Every area that the pointer crosses."""

    def __init__(self, shown: Shown, regions: "Regions", paint: Paint, viewport: Viewport) -> None:
        self._shown, self._regions, self._paint = shown, regions, paint
        left, top, right, bottom = viewport.view().area.pixels(*regions.shape[::-1])
        step = math.ceil(max(right - left, bottom - top) / _SKETCH_SIDE)
        rows, columns = np.arange(top, bottom, step), np.arange(left, right, step)
        self._in_view, self._is_chosen = regions.at(rows[:, None], columns), np.zeros(regions.limit, bool)
        self._place = QRectF(left, top, len(columns) * step, len(rows) * step)
        self._last: QPointF | None = None
        self._sketch = QImage()

    def move(self, point: QPointF) -> None:
        start, self._last = point if self._last is None else self._last, point
        count = int((point - start).manhattanLength()) + 1
        way = np.linspace((start.y(), start.x()), (point.y(), point.x()), count + 1)
        cells: Integers = way[((way >= 0) & (way < self._regions.shape)).all(axis=1)].astype(np.int64)
        crossed = self._regions.at(cells[:, 0], cells[:, 1])
        if not self._is_chosen[crossed].all():
            self._is_chosen[crossed] = True
            image = as_image(self._is_chosen[self._in_view].view(np.uint8))
            image.setColorTable([0, self._paint.on_screen.rgb()])
            self._sketch = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)

    def draw(self, painter: QPainter) -> None:
        painter.drawImage(self._place, self._sketch)

    def apply(self, document: Document) -> None:
        from quantizer.engine.prepare.areas import bounds

        area, shown = self._regions.mask(np.flatnonzero(self._is_chosen)), self._shown
        if window := bounds(area):
            rows, columns = window
            left, top = in_source(shown, QPointF(columns.start, rows.start))
            right, bottom = in_source(shown, QPointF(columns.stop, rows.stop))
            box = left, top, right - left, bottom - top
            fill = partial(Fill.of, box=box, mask=area[window], frame=self._paint.frame)
            palette_edits.add_mark(document, "Fill", self._paint.entry, fill, shown.swatches)


def entry_around(shown: Shown, frame: int, area: Flags) -> int:
    """The entry that borders on most of the area."""
    from quantizer.engine.mapping.painting import area_entries
    from quantizer.engine.prepare.areas import bounds, grown

    window = tuple(slice(max(span.start - 2, 0), span.stop + 2) for span in bounds(area) or ())
    inside, indices = area[window], shown.result.undithered[frame][window]
    owners = area_entries(shown.result.table.swatches)
    counts = np.bincount(owners[indices[grown(grown(inside)) & ~inside]], minlength=len(owners))
    counts[owners[indices[inside][0]]] = 0
    if not counts.any():
        raise SettingsError("Nothing lies around this area. Select the swatch to fill it with.")
    return int(counts.argmax())


class Cropping(Gesture):
    def __init__(self, shown: Shown, start: QPointF) -> None:
        self._shown, self._whole = shown, QRectF(QPointF(), QSizeF(*shown.size))
        self._start = self._end = self._within(start)
        self.is_square = False

    def _within(self, point: QPointF) -> QPointF:
        return QPointF(min(max(point.x(), 0), self._whole.width()), min(max(point.y(), 0), self._whole.height()))

    def move(self, point: QPointF) -> None:
        self._end = self._within(point)

    @property
    def length(self) -> float:
        return (self._end - self._start).manhattanLength()

    @property
    def box(self) -> tuple[int, int, int, int]:
        """In the source, with the pixels of both corners."""
        outer = self._shown.result.box
        lasts = math.ceil(outer[0] + outer[2]) - 1, math.ceil(outer[1] + outer[3]) - 1
        start, end = (np.minimum(in_source(self._shown, at), lasts).astype(int) for at in (self._start, self._end))
        if self.is_square:
            ways = np.where(end < start, -1, 1)
            room = np.where(ways < 0, start - np.array(outer[:2], int), lasts - start)
            end = start + ways * min(np.abs(end - start).max(), room.min())
        (left, top), (width, height) = np.minimum(start, end).tolist(), (np.abs(end - start) + 1).tolist()
        return left, top, width, height

    def draw(self, painter: QPainter) -> None:
        (left, top, width, height), outer = self.box, self._shown.result.box
        x, y = self._whole.width() / outer[2], self._whole.height() / outer[3]
        kept, veil = QRectF((left - outer[0]) * x, (top - outer[1]) * y, width * x, height * y), QPainterPath()
        veil.addRect(self._whole)
        veil.addRect(kept)
        painter.fillPath(veil, _VEIL)
        painter.setPen(QPen(QColor("white"), 0))
        painter.drawRect(kept)

    def apply(self, document: Document) -> None:
        is_whole = self.box[2:] == document.picture.pixels.shape[1::-1]
        document.change("Crop", crop=None if is_whole else self.box)
