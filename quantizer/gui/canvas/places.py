"""From a point on the canvas, which is in the result's pixels, to the source's."""

from PySide6.QtCore import QPointF

from quantizer.base.colors import Color
from quantizer.base.edits import Point
from quantizer.base.settings import visible
from quantizer.gui.shown import Shown


def pixel_at(shown: Shown | None, point: QPointF | None) -> tuple[int, int] | None:
    """Row and column, if the point is on the result."""
    if point is None or not shown:
        return None
    width, height = shown.size
    return (int(point.y()), int(point.x())) if 0 <= point.x() < width and 0 <= point.y() < height else None


def in_source(shown: Shown, point: QPointF) -> Point:
    (width, height), (left, top, across, down) = shown.size, shown.result.box
    return left + point.x() * across / width, top + point.y() * down / height


def original_color(shown: Shown, frame: int, point: QPointF) -> Color:
    pixels, (x, y) = shown.picture.frames[frame], in_source(shown, point)
    place = min(max(int(y), 0), pixels.shape[0] - 1), min(max(int(x), 0), pixels.shape[1] - 1)
    red, green, blue, alpha = [*pixels[place].tolist(), 255][:4]
    return visible((red, green, blue, alpha))
