"""Choosing a color in place: a square of shades, a strip of hues, one of opacity, and a hex field."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QLinearGradient, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy, QWidget

from quantizer.base.colors import WHITE, Color, parse_hex, to_hex
from quantizer.gui.kit import theme
from quantizer.gui.kit.fields import Entry, set_wrong
from quantizer.gui.kit.keys import arrow
from quantizer.gui.kit.theme import GAP, TIGHT
from quantizer.gui.kit.widgets import column, described

_KNOB = 6
"""Its radius, and so the margin that a pad keeps around its colors."""
_KEY_STEP = 0.01
_PICKER_SIZE = QSize(200, 200)


class _Pad(QWidget):
    """A place to put a knob, from (0, 0) at the top left to (1, 1)."""

    began, moved, ended = Signal(), Signal(), Signal()

    def __init__(self, fill: Callable[[QRectF], list[QLinearGradient]], knob: Callable[[], QColor], flat: bool) -> None:
        super().__init__()
        self._fill, self._knob, self._is_flat = fill, knob, flat
        self.place = QPointF(0, 0.5)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if flat:
            self.setFixedHeight(2 * _KNOB + 4)
        else:
            self.setMinimumHeight(5 * _KNOB)
            self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def _area(self) -> QRectF:
        inset = TIGHT if self._is_flat else _KNOB + 1
        return QRectF(self.rect()).adjusted(_KNOB + 1, inset, -_KNOB - 1, -inset)

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self._area()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for gradient in self._fill(area):
                painter.setBrush(gradient)
                painter.drawRoundedRect(area, TIGHT, TIGHT)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            if self.hasFocus():
                painter.setPen(QPen(QColor(theme.colors().accent_ink), 2))
                painter.drawRoundedRect(area.adjusted(-2, -2, 2, 2), theme.RADIUS, theme.RADIUS)
            center = area.topLeft() + QPointF(self.place.x() * area.width(), self.place.y() * area.height())
            painter.setBrush(self._knob())
            for pen in (QPen(QColor(0, 0, 0, 110), 4), QPen(QColor("white"), 2)):
                painter.setPen(pen)
                painter.drawEllipse(center, _KNOB - 1, _KNOB - 1)

    def _move_to(self, x: float, y: float) -> None:
        self.place = QPointF(min(max(x, 0), 1), 0.5 if self._is_flat else min(max(y, 0), 1))
        self.moved.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.began.emit()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            area = self._area()
            point = event.position() - area.topLeft()
            self._move_to(point.x() / area.width(), point.y() / area.height())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.ended.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (step := arrow(event)) is None:
            super().keyPressEvent(event)
            return
        if not event.isAutoRepeat():
            self.began.emit()
        place = self.place + step * _KEY_STEP
        self._move_to(place.x(), place.y())

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if arrow(event) is not None and not event.isAutoRepeat():
            self.ended.emit()


def _gradient(start: QPointF, end: QPointF, stops: list[QColor]) -> QLinearGradient:
    gradient = QLinearGradient(start, end)
    gradient.setStops([(number / (len(stops) - 1), color) for number, color in enumerate(stops)])
    return gradient


class Picker(QWidget):
    """A gesture is a drag, a held key or an entered code. It begins, picks any number of colors, and ends."""

    began, ended = Signal(), Signal()
    picked = Signal(object)
    refused = Signal(str)
    left = Signal()
    """The hex field is done with, by Enter or Esc."""

    def __init__(self, has_opacity: bool = False) -> None:
        super().__init__()
        self.color: Color | None = None
        self.is_in_gesture = False
        self.shades = _Pad(self._shade_gradients, lambda: QColor(*(self.color or WHITE)[:3]), flat=False)
        self.hues = _Pad(self._hue_gradients, self._hue, flat=True)
        self.opacities = _Pad(self._opacity_gradients, lambda: QColor(*(self.color or WHITE)[:3]), flat=True)
        described(self.opacities, "Opacity", "From clear to opaque.")
        described(self.shades, "Shade")
        described(self.hues, "Hue")
        self.code = described(Entry(placeholderText="#e07a5f"), "Hex code", "Type or paste a hex code, then Enter.")
        self.code.installEventFilter(self)
        self.code.editingFinished.connect(self._read_code)
        self.code.textEdited.connect(lambda: set_wrong(self.code, False))
        self.code.returnPressed.connect(self._enter)
        for pad in (self.shades, self.hues, self.opacities):
            pad.began.connect(self._begin)
            pad.moved.connect(self._read_opacity if pad is self.opacities else self._read_pads)
            pad.ended.connect(self._end)
        field = column(self.code)
        field.setContentsMargins(_KNOB + 1, TIGHT, _KNOB + 1, 0)
        self.setLayout(column(self.shades, self.hues, self.opacities, field, spacing=0))
        self.opacities.setVisible(has_opacity)

    def show_color(self, color: Color | None) -> None:
        """Left alone if it is right: the knobs know a hue that a gray has lost, and the field what is being typed."""
        if color == self.color:
            return
        if color:
            hue, saturation, value, _ = QColor(*color[:3]).getHsvF()  # type: ignore[misc]
            self.hues.place = QPointF(hue, 0.5) if hue >= 0 else self.hues.place  # type: ignore[has-type]
            self.shades.place = QPointF(saturation, 1 - value)  # type: ignore[has-type]
        self._set(color)

    def _set(self, color: Color | None) -> None:
        self.color = color
        self.opacities.place = QPointF(color[3] / 255 if color else 1, 0.5)
        self.code.setText(to_hex(color) if color else "")
        set_wrong(self.code, False)
        self.update()

    def _hue(self) -> QColor:
        return QColor.fromHsvF(self.hues.place.x() % 1, 1, 1)

    def _shade_gradients(self, area: QRectF) -> list[QLinearGradient]:
        return [
            _gradient(area.topLeft(), area.topRight(), [QColor("white"), self._hue()]),
            _gradient(area.topLeft(), area.bottomLeft(), [QColor(0, 0, 0, 0), QColor("black")]),
        ]

    def _hue_gradients(self, area: QRectF) -> list[QLinearGradient]:
        return [_gradient(area.topLeft(), area.topRight(), [QColor.fromHsv(60 * n % 360, 255, 255) for n in range(7)])]

    def _opacity_gradients(self, area: QRectF) -> list[QLinearGradient]:
        stripes = _gradient(QPointF(), QPointF(4, 4), [QColor("white")] * 4 + [QColor("#bbbbbb")] * 4)
        stripes.setSpread(QLinearGradient.Spread.RepeatSpread)
        ends = [QColor(*(self.color or WHITE)[:3], alpha) for alpha in (0, 255)]
        return [stripes, _gradient(area.topLeft(), area.topRight(), ends)]

    def _read_opacity(self) -> None:
        self._set((*(self.color or WHITE)[:3], round(255 * self.opacities.place.x())))
        self.picked.emit(self.color)

    def _enter(self) -> None:
        self._read_code()
        if not self.code.property("wrong"):
            self.left.emit()

    def _with_opacity(self, red: int, green: int, blue: int) -> Color:
        """Choosing a color says nothing of opacity: a soft edge stays soft."""
        return red, green, blue, (self.color and self.color[3]) or 255

    def _begin(self) -> None:
        self.is_in_gesture = True
        self.began.emit()

    def _end(self) -> None:
        if self.is_in_gesture:
            self.is_in_gesture = False
            self.ended.emit()

    def _read_pads(self) -> None:
        color = QColor.fromHsvF(self.hues.place.x() % 1, self.shades.place.x(), 1 - self.shades.place.y())
        self._set(self._with_opacity(color.red(), color.green(), color.blue()))
        self.picked.emit(self.color)

    def _read_code(self) -> None:
        text = self.code.text().strip()
        if not text or (self.color and text == to_hex(self.color)):
            self._set(self.color)
            return
        try:
            color = parse_hex(text)
        except ValueError as error:
            set_wrong(self.code, True)
            self.refused.emit(str(error))
            return
        color = color if len(text.lstrip("#")) in (4, 8) else self._with_opacity(*color[:3])
        self._begin()
        self.show_color(color)
        self._set(color)
        self.picked.emit(color)
        self._end()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_key = event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
        if is_key and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape and self.code.isModified():
            # Esc first takes back what was typed, and only then is the window's.
            if event.type() == QEvent.Type.KeyPress:
                self._set(self.color)
                self.left.emit()
            event.accept()
            return True
        return False


class PickerPopup(QFrame):
    """Closes at a click outside it, or at Esc."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setObjectName("popup")
        self.picker = Picker()
        self.setLayout(column(self.picker, margins=(TIGHT, GAP)))
        self.resize(_PICKER_SIZE)

    def open_under(self, anchor: QWidget, color: Color) -> None:
        self.picker.show_color(color)
        corner, room = anchor.mapToGlobal(QPoint(anchor.width(), anchor.height())), anchor.screen().availableGeometry()
        top = corner.y() + TIGHT
        if top + self.height() > room.bottom():
            top -= self.height() + anchor.height() + 2 * TIGHT
        self.move(max(corner.x() - self.width(), room.left()), top)
        self.show()
        self.picker.code.setFocus()
        self.picker.code.selectAll()


class ColorWell(QPushButton):
    """Shows a color, and opens a picker for it."""

    def __init__(self) -> None:
        super().__init__()
        self.color, self.popup = WHITE, PickerPopup(self)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setFixedWidth(theme.control_height())
        self.clicked.connect(lambda: self.popup.open_under(self, self.color))

    def show_color(self, color: Color) -> None:
        self.color = color
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1 if self.isEnabled() else 0.25)
            painter.setPen(QColor(theme.colors().disabled))
            painter.setBrush(QColor(*self.color))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(5.5, 5.5, -5.5, -5.5), 3, 3)
