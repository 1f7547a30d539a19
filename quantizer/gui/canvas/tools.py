"""What a click on the picture does: picking a color to lock or to send, and the emphasis brush with its bar."""

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPen
from PySide6.QtWidgets import QFrame

from quantizer.base.arrays import Bytes
from quantizer.base.colors import Color
from quantizer.base.settings import Mask, visible
from quantizer.gui.canvas.layers import as_image
from quantizer.gui.canvas.views import Views
from quantizer.gui.controller import Controller
from quantizer.gui.kit.fields import Slider, narrow, spinner
from quantizer.gui.kit.theme import MARGIN
from quantizer.gui.kit.widgets import OneLine, button, described, holding, label, push_button, row

_MASK_SIDE = 768
"""The mask only weights the sample, so it need not be as fine as the picture."""
_TINT = QColor(255, 40, 140, 110)
_BRUSH_SIZES = 4, 100
_HINTS = {
    "eyedropper": "Click a color in the picture to lock it, or use the arrow keys and Enter.",
    "send": "Click the color in the picture that should become the selected swatch.",
    "brush": "Paint what deserves more of the palette.",
}


def pixel_at(controller: Controller, point: QPointF | None) -> tuple[int, int] | None:
    """Row and column, if the point is on the result."""
    if point is None or not controller.shown:
        return None
    width, height = controller.shown.size
    return (int(point.y()), int(point.x())) if 0 <= point.x() < width and 0 <= point.y() < height else None


def original_color(controller: Controller, point: QPointF) -> Color:
    """At a point on the result, which may have another size."""
    assert controller.shown
    (width, height), pixels = controller.shown.size, controller.shown.picture.frames[controller.frame]
    place = int(point.y() * pixels.shape[0] / height), int(point.x() * pixels.shape[1] / width)
    red, green, blue, alpha = [*pixels[place].tolist(), 255][:4]
    return visible((red, green, blue, alpha))


class Tools(QFrame):
    changed = Signal()
    picked = Signal(str, object)
    """The tool, and the original's color."""

    def __init__(self, controller: Controller, views: Views) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._controller, self._views = controller, views
        self.active: str | None = None
        self._stroke: tuple[Bytes, QPointF] | None = None
        self._hint = OneLine()
        self._size = described(Slider(*_BRUSH_SIZES), "Brush size slider")
        number = narrow(spinner(*_BRUSH_SIZES, "Brush size", "The brush's radius on the screen."))
        self._size.valueChanged.connect(number.setValue)
        number.valueChanged.connect(self._size.setValue)
        self._size.setValue(28)
        self._size.setFixedWidth(110)
        self._size.valueChanged.connect(self._refresh)
        self._erase = button("Erase", "Take emphasis away instead of adding it.")
        self._erase.setCheckable(True)
        self._clear = button(
            "Clear", "Remove all emphasis.", lambda: controller.change("Clear Emphasis", importance=None)
        )
        self._brush_options = holding(row(label("Size", quiet=True), self._size, number, self._erase, self._clear))
        done = push_button("Done", "Put the tool away (Esc).", lambda: self.select(None))
        layout = row(self._hint, self._brush_options, done, margins=(MARGIN, 0))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        for pane in (views.left, views.right):
            pane.tool_pressed.connect(self._press)
            pane.tool_moved.connect(self._paint_to)
            pane.tool_released.connect(self._release)
        views.emphasis_mark.clicked.connect(lambda: self.select("brush"))
        controller.settings_changed.connect(self._refresh)
        controller.opened.connect(lambda: self.select(None))
        views.cover_captions(self)
        self.hide()

    def select(self, tool: str | None) -> None:
        self.active, self._stroke = tool, None
        self._erase.setChecked(False)
        self._hint.setText(_HINTS.get(tool or "", ""))
        self._brush_options.setVisible(tool == "brush")
        self.setVisible(tool is not None)
        if tool:
            pane = self._views.left if self._views.left.isVisible() else self._views.right
            pane.setFocus(Qt.FocusReason.MouseFocusReason)
        self._refresh()
        self.changed.emit()

    def _refresh(self) -> None:
        mask, brushing = self._controller.settings.importance, self.active == "brush"
        self._clear.setEnabled(mask is not None)
        for pane in (self._views.left, self._views.right):
            tool = self.active is not None, self._size.value() * brushing
            if tool != (pane.has_tool, pane.brush_radius):
                pane.has_tool, pane.brush_radius = tool
                pane.update()
        self._tint(mask.levels if mask and brushing else None)

    def _tint(self, levels: Bytes | None) -> None:
        if levels is None and self._views.left.overlay is None:
            return
        overlay = None
        if levels is not None:
            image = as_image(levels)
            image.setColorTable([_TINT.rgb() & 0xFFFFFF | level * _TINT.alpha() // 255 << 24 for level in range(256)])
            overlay = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        # The result stays uncovered when there is room, so that the effect can be judged.
        self._views.left.overlay = overlay
        self._views.right.overlay = None if self._views.left.isVisible() else overlay
        self._views.left.update()
        self._views.right.update()

    def _press(self, point: QPointF) -> None:
        controller = self._controller
        if self.active == "brush" and controller.document:
            height, width = controller.document.picture.pixels.shape[:2]
            shrink = min(1, _MASK_SIDE / max(width, height))
            shape = max(1, round(height * shrink)), max(1, round(width * shrink))
            mask = controller.settings.importance
            self._stroke = mask.levels.copy() if mask else np.zeros(shape, np.uint8), point
            self._paint_to(point)
        elif pixel_at(controller, point):
            self.picked.emit(self.active, original_color(controller, point))
            self.select(None)

    def _paint_to(self, point: QPointF) -> None:
        if not self._stroke:
            return
        (levels, start), viewport = self._stroke, self._views.viewport
        height, width = levels.shape
        image = QImage(levels.data, width, height, width, QImage.Format.Format_Grayscale8)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(width / viewport.picture_size.width(), height / viewport.picture_size.height())
            pen = QPen(QColor("black" if self._erase.isChecked() else "white"), 2 * self._size.value() / viewport.scale)
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(pen)
            painter.drawLine(start, point + QPointF(0.01, 0))
        self._stroke = levels, point
        self._tint(levels)

    def _release(self) -> None:
        if self._stroke:
            levels, self._stroke = self._stroke[0], None
            self._controller.change("Brush Stroke", importance=Mask(levels) if levels.any() else None)
