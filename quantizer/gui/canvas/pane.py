"""One view of the picture: it paints layers, and turns the pointer into zoom, pan, wipe and tool gestures."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from quantizer.base.arrays import Floats
from quantizer.gui.canvas.backdrop import Backdrop
from quantizer.gui.canvas.layers import Layer
from quantizer.gui.canvas.painting import FigurePainter, draw_layer, rule_cells
from quantizer.gui.canvas.viewport import Viewport
from quantizer.gui.kit import theme
from quantizer.gui.kit.keys import arrow, is_enter, needs_ring

_ZOOM_PER_NOTCH = 1.25
_DIVIDER_GRIP = 14
_PAN_STEP, _DIVIDER_STEP, _AIM_STEP = 48, 0.003, 2
"""For an arrow key: in screen units, as a part of the pane, and in screen units but at least a pixel."""
_OUTLINE = QPen(QColor(0, 0, 0, 160), 3), QPen(QColor("white"), 1)


class Pane(QWidget):
    hovered = Signal(object)
    """A point in the picture, or None."""
    typed = Signal(str)
    clicked = Signal(QPointF)
    """Without moving. With a tool in hand, that takes Alt or another button."""
    tool_pressed = Signal(QPointF)
    tool_moved = Signal(QPointF)
    tool_released = Signal()

    def __init__(self, viewport: Viewport, backdrop: Backdrop) -> None:
        super().__init__()
        self._backdrop = backdrop
        self._viewport, self._figures = viewport, FigurePainter(self, viewport)
        self._outliner = FigurePainter(self, viewport)
        self.layer: Layer | None = None
        self.draft: Layer | None = None
        """Shown over the layer, where it has pixels."""
        self.wiped: Layer | None = None
        """Shown left of the divider, in the wipe view."""
        self.outlines: Layer | None = None
        """Shown over the original."""
        self.cuts: tuple[Floats, Floats] | None = None
        """Between the original's cells, across and down, as parts of its sides."""
        self.shows_original = False
        self.sketches: dict[str, Callable[[QPainter], object]] = {}
        """Each draws over the picture, in the picture's pixels."""
        self.divider = 0.5
        self.has_tool, self.brush_radius = False, 0.0
        self._dragging: str | None = None
        self._pointer: QPointF | None = None
        self._pressed_at = QPointF()
        self._aim: QPointF | None = None
        """Where the keyboard holds the tool: the middle of a pixel of the picture."""
        self._has_ring = False
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        viewport.changed.connect(self.update)
        backdrop.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._backdrop.around)
            if self.layer and not (self.draft and self.draft.area.holds(self._viewport.view().area)):
                draw_layer(painter, self.layer, self._viewport, self._backdrop, QRectF(self.rect()))
                self._figures.draw(painter, self.layer, self._backdrop.under)
            if self.draft:
                draw_layer(painter, self.draft, self._viewport, self._backdrop, QRectF(self.rect()))
            if self.wiped:
                draw_layer(
                    painter, self.wiped, self._viewport, self._backdrop, QRectF(0, 0, self._divider_x(), self.height())
                )
            self._draw_overlays(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.wiped:
                self._draw_divider(painter)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            self._draw_tool(painter)
            if self._has_ring and self.hasFocus():
                painter.setPen(QPen(QColor(theme.colors().accent_ink), 2))
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), theme.TIGHT, theme.TIGHT)

    def _draw_overlays(self, painter: QPainter) -> None:
        picture = self._viewport.picture_rect()
        if self.shows_original or self.wiped:
            painter.setClipRect(QRectF(0, 0, self._divider_x() if self.wiped else self.width(), self.height()))
            self._outliner.draw(painter, self.outlines)
            if self.cuts and self._backdrop.has_grid:
                rule_cells(painter, picture, QRectF(self.rect()), *self.cuts)
            painter.setClipping(False)
        for sketch in self.sketches.values():
            painter.save()
            painter.setClipRect(picture)
            painter.translate(picture.topLeft())
            painter.scale(self._viewport.scale, self._viewport.scale)
            sketch(painter)
            painter.restore()

    def _draw_tool(self, painter: QPainter) -> None:
        aim = self._viewport.to_pane(self._aim) if self.has_tool and self._aim is not None else None
        for pen in _OUTLINE:
            painter.setPen(pen)
            if self.brush_radius and (center := self._pointer if aim is None else aim) is not None:
                painter.drawEllipse(center, self.brush_radius, self.brush_radius)
            elif aim is not None:
                gap = max(self._viewport.scale / 2, 3)
                for way in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
                    painter.drawLine(aim + way * gap, aim + way * (gap + 9))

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

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._has_ring = needs_ring(event, self._has_ring)
        self.update()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._aim = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step, is_shifted = arrow(event), event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if self.has_tool and (step is not None or is_enter(event)):
            self._use_tool_by_key(step)
        elif step is None:
            if event.text() and not self.has_tool:
                self.typed.emit(event.text())
            super().keyPressEvent(event)
            return
        elif self.wiped and is_shifted:
            self._move_divider(self.divider + _DIVIDER_STEP * step.x())
        else:
            self._viewport.pan(-step * _PAN_STEP)
        self._has_ring = True
        self.update()

    def _use_tool_by_key(self, step: QPointF | None) -> None:
        """The aim starts under the pointer, or else in the middle."""
        viewport, size = self._viewport, self._viewport.picture_size
        start = viewport.to_picture(QRectF(self.rect()).center() if self._pointer is None else self._pointer)
        aim = start if self._aim is None else self._aim
        if step is not None:
            aim = aim + step * max(1, round(_AIM_STEP / viewport.scale))
        x, y = (
            int(min(max(at, 0), side - 1)) + 0.5 for at, side in ((aim.x(), size.width()), (aim.y(), size.height()))
        )
        self._aim = QPointF(x, y)
        viewport.reveal(self._aim)
        self.hovered.emit(self._aim)
        if step is None:
            self.tool_pressed.emit(self._aim)
            self.tool_released.emit()

    def _move_divider(self, fraction: float) -> None:
        self.divider = min(max(fraction, 0.01), 0.99)
        self.update()

    def _gesture_at(self, point: QPointF) -> str:
        if self.has_tool:
            return "tool"
        return "divider" if self.wiped and abs(point.x() - self._divider_x()) <= _DIVIDER_GRIP else "pan"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = self._pressed_at = event.position()
        self._aim, self._has_ring = None, False
        self.update()
        is_plain = (
            event.button() == Qt.MouseButton.LeftButton and not event.modifiers() & Qt.KeyboardModifier.AltModifier
        )
        self._dragging = self._gesture_at(self._pointer) if is_plain else "pan"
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
        is_still = (event.position() - self._pressed_at).manhattanLength() < QApplication.startDragDistance() / 2
        self.unsetCursor()
        if was == "tool":
            self.tool_released.emit()
        elif was == "pan" and is_still and (self.has_tool or event.button() == Qt.MouseButton.LeftButton):
            self.clicked.emit(self._viewport.to_picture(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.hovered.emit(None)
        if self.brush_radius:
            self.update()
