"""Traced shapes made ready for the screen, on a worker."""

import struct
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QByteArray, QDataStream, QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPainterPath, QPen

from quantizer.base.errors import TooManyShapes
from quantizer.base.job import Job
from quantizer.base.shapes import CURVE, Outline, Shapes

if TYPE_CHECKING:
    from quantizer.engine.result import Reduction

# Named here, because a worker must not be the first to use a Qt type.
_FORMAT, _SMOOTH = QImage.Format.Format_ARGB32_Premultiplied, QPainter.RenderHint.Antialiasing
_NONZERO, _NO_PEN = Qt.FillRule.WindingFill, Qt.PenStyle.NoPen
_ELEMENT = np.dtype([("kind", ">i4"), ("x", ">f8"), ("y", ">f8")])
_MORE_OF_CURVE = QPainterPath.ElementType.CurveToDataElement.value


@dataclass(frozen=True, eq=False)
class Figure:
    shapes: Shapes
    paths: tuple[QPainterPath, ...]
    is_stroked: bool = False
    """Whether just the outlines are drawn, one screen pixel wide."""

    @property
    def steps(self) -> int:
        return sum(len(outline.verbs) for outline in self.shapes.outlines)

    def image(self, colors: list[int], area: QRectF, size: QSize, job: Job) -> QImage:
        """An `area` of the shapes, with each entry in its ARGB color."""
        image = QImage(size, _FORMAT)
        image.fill(0)
        if image.isNull():
            return image
        with QPainter(image) as painter:
            painter.setRenderHint(_SMOOTH, not self.shapes.squares)
            painter.setPen(_NO_PEN)
            painter.scale(size.width() / area.width(), size.height() / area.height())
            painter.translate(-area.topLeft())
            for outline, path in zip(self.shapes.outlines, self.paths, strict=True):
                job.check()
                if self.is_stroked:
                    painter.setPen(QPen(QBrush(QColor.fromRgba(colors[outline.entry])), 0))
                else:
                    painter.setBrush(QColor.fromRgba(colors[outline.entry]))
                painter.drawPath(path)
        return image


def traced_figure(result: "Reduction", frame: int, job: Job, stacked: bool = True) -> Figure | None:
    """None if there are too many shapes. Measuring the file tells the user so."""
    try:
        shapes = result.traced(frame, job, stacked)
    except TooManyShapes:
        return None
    return Figure(shapes, tuple(map(_path, shapes.outlines)))


def _path(outline: Outline) -> QPainterPath:
    """Read from Qt's stream format, whose kinds of element are numbered as our verbs are. A call for each is slow."""
    is_curve = outline.verbs == CURVE
    kinds = np.column_stack([outline.verbs, outline.verbs, outline.verbs])
    kinds[is_curve, 1:] = _MORE_OF_CURVE
    used = is_curve[:, None] | [False, False, True]
    elements = np.empty(np.count_nonzero(used), _ELEMENT)
    elements["kind"], elements["x"], elements["y"] = kinds[used], outline.points[used].real, outline.points[used].imag
    data = QByteArray(struct.pack(">i", len(elements)) + elements.tobytes() + bytes(8))
    path = QPainterPath()
    QDataStream(data) >> path
    path.setFillRule(_NONZERO)
    return path
