"""One view of the picture: it paints layers, and turns the pointer into zoom, pan, wipe and tool gestures."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from quantizer.gui.canvas.layers import Layer
from quantizer.gui.canvas.painting import FigurePainter, draw_layer
from quantizer.gui.canvas.viewport import Viewport
from quantizer.gui.kit.theme import SURROUND

_ZOOM_PER_NOTCH = 1.25
_DIVIDER_GRIP = 14
_ARROWS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class Pane(QWidget):
    hovered = Signal(object)
    """A point in the picture, or None."""
    tool_pressed = Signal(QPointF)
    tool_moved = Signal(QPointF)
    tool_released = Signal()

    def __init__(self, viewport: Viewport) -> None:
        super().__init__()
        self._viewport, self._figures = viewport, FigurePainter(self, viewport)
        self.layer: Layer | None = None
        self.draft: Layer | None = None
        """Shown over the layer, where it has pixels."""
        self.wiped: Layer | None = None
        """Shown left of the divider, in the wipe view."""
        self.overlay: QImage | None = None
        self.divider = 0.5
        self.has_tool, self.brush_radius = False, 0.0
        self._dragging: str | None = None
        self._pointer: QPointF | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(120, 120)
        viewport.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().color(SURROUND))
            if self.layer and not (self.draft and self.draft.area.holds(self._viewport.view().area)):
                draw_layer(painter, self.layer, self._viewport, QRectF(self.rect()))
                self._figures.draw(painter, self.layer)
            if self.draft:
                draw_layer(painter, self.draft, self._viewport, QRectF(self.rect()))
            if self.wiped:
                draw_layer(painter, self.wiped, self._viewport, QRectF(0, 0, self._divider_x(), self.height()))
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            if self.overlay is not None:
                painter.drawImage(self._viewport.picture_rect(), self.overlay)
            if self.wiped:
                self._draw_divider(painter)
            if self.brush_radius and self._pointer is not None:
                painter.setBrush(Qt.BrushStyle.NoBrush)
                for pen in (QPen(QColor(0, 0, 0, 160), 3), QPen(QColor("white"), 1)):
                    painter.setPen(pen)
                    painter.drawEllipse(self._pointer, self.brush_radius, self.brush_radius)

    def _divider_x(self) -> int:
        return round(self.divider * self.width())

    def _draw_divider(self, painter: QPainter) -> None:
        x, y = self._divider_x(), self.height() / 2
        painter.fillRect(QRectF(x - 2, 0, 4, self.height()), QColor(0, 0, 0, 70))
        painter.fillRect(QRectF(x - 1, 0, 2, self.height()), QColor("white"))
        painter.setPen(QColor(0, 0, 0, 90))
        painter.setBrush(QColor("white"))
        painter.drawEllipse(QPointF(x, y), _DIVIDER_GRIP, _DIVIDER_GRIP)
        painter.setBrush(QColor("#444444"))
        for side in (-1, 1):
            painter.drawPolygon([QPointF(x + side * 9, y), QPointF(x + side * 3, y - 5), QPointF(x + side * 3, y + 5)])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._viewport.set_pane(QSizeF(self.size()), self.devicePixelRatioF())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self._viewport.zoom_to(self._viewport.zoom * (1 + event.value()), event.position())
            return True
        if event.type() == QEvent.Type.DevicePixelRatioChange and self.isVisible():
            self._viewport.set_pane(QSizeF(self.size()), self.devicePixelRatioF())
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Two fingers on a trackpad scroll, and pinch to zoom; a wheel zooms.
        if event.phase() != Qt.ScrollPhase.NoScrollPhase and not event.modifiers():
            self._viewport.pan(QPointF(event.pixelDelta()))
        else:
            notches = event.angleDelta().y() / 120
            self._viewport.zoom_to(self._viewport.zoom * _ZOOM_PER_NOTCH**notches, event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = _ARROWS.get(Qt.Key(event.key()))
        if direction is None:
            super().keyPressEvent(event)
        elif self.wiped and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._move_divider(self.divider - 0.03 * direction[0])
        else:
            self._viewport.pan(QPointF(*direction) * 48)

    def _move_divider(self, fraction: float) -> None:
        self.divider = min(max(fraction, 0.01), 0.99)
        self.update()

    def _gesture_at(self, point: QPointF) -> str:
        if self.has_tool:
            return "tool"
        return "divider" if self.wiped and abs(point.x() - self._divider_x()) <= _DIVIDER_GRIP else "pan"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        self._dragging = self._gesture_at(self._pointer) if event.button() == Qt.MouseButton.LeftButton else "pan"
        if self._dragging == "tool":
            self.tool_pressed.emit(self._viewport.to_picture(event.position()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        before, self._pointer = self._pointer, event.position()
        if self._dragging == "pan" and before is not None:
            self._viewport.pan(event.position() - before)
        elif self._dragging == "divider":
            self._move_divider(event.position().x() / self.width())
        elif self._dragging == "tool":
            self.tool_moved.emit(self._viewport.to_picture(event.position()))
        shapes = {"tool": Qt.CursorShape.CrossCursor, "divider": Qt.CursorShape.SplitHCursor}
        resting = Qt.CursorShape.ClosedHandCursor if self._dragging else Qt.CursorShape.ArrowCursor
        self.setCursor(shapes.get(self._dragging or self._gesture_at(event.position()), resting))
        self.hovered.emit(self._viewport.to_picture(event.position()))
        if self.brush_radius:
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        was, self._dragging = self._dragging, None
        self.unsetCursor()
        if was == "tool":
            self.tool_released.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.hovered.emit(None)
        if self.brush_radius:
            self.update()
